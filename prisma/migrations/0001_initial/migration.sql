CREATE TABLE "User" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "username" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "passwordHash" TEXT,
    "createdAt" DATETIME NOT NULL,
    "lastSignInAt" DATETIME
);
CREATE UNIQUE INDEX "User_username_key" ON "User"("username");

CREATE TABLE "Session" (
    "secretHash" TEXT NOT NULL PRIMARY KEY,
    "userId" TEXT NOT NULL,
    "mayResetPassword" BOOLEAN NOT NULL,
    "expiresAt" DATETIME NOT NULL,
    CONSTRAINT "Session_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "Session_userId_idx" ON "Session"("userId");

CREATE TABLE "SignInLink" (
    "secretHash" TEXT NOT NULL PRIMARY KEY,
    "userId" TEXT NOT NULL,
    "expiresAt" DATETIME NOT NULL,
    CONSTRAINT "SignInLink_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "Token" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "secretHash" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "name" TEXT,
    "createdAt" DATETIME NOT NULL,
    "expiresAt" DATETIME,
    "revokedAt" DATETIME
);
CREATE UNIQUE INDEX "Token_secretHash_key" ON "Token"("secretHash");

CREATE TABLE "Host" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "keyHash" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "sortName" TEXT NOT NULL,
    "facts" TEXT NOT NULL,
    "machineIdHash" TEXT,
    "machines" TEXT,
    "conflict" TEXT,
    "agent" TEXT,
    "scanRequest" TEXT,
    "enrolledAt" DATETIME NOT NULL,
    "lastSeenAt" DATETIME NOT NULL,
    "lastScannedAt" DATETIME,
    "lastFinishedAt" TEXT,
    "lastSequence" BIGINT,
    "latestScanId" INTEGER,
    "digest" TEXT,
    "scannedState" TEXT,
    "score" INTEGER,
    "openHigh" INTEGER NOT NULL DEFAULT 0,
    "openMedium" INTEGER NOT NULL DEFAULT 0,
    "openLow" INTEGER NOT NULL DEFAULT 0
);
CREATE UNIQUE INDEX "Host_keyHash_key" ON "Host"("keyHash");
CREATE INDEX "Host_sortName_id_idx" ON "Host"("sortName", "id");
CREATE INDEX "Host_machineIdHash_idx" ON "Host"("machineIdHash");

CREATE TABLE "Scan" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "hostId" TEXT NOT NULL,
    "reportId" TEXT NOT NULL,
    "sequence" BIGINT,
    "outcome" TEXT NOT NULL,
    "scannedAt" DATETIME NOT NULL,
    "receivedAt" DATETIME NOT NULL,
    "startedAt" TEXT NOT NULL,
    "finishedAt" TEXT NOT NULL,
    "asOf" TEXT NOT NULL,
    "agentVersion" TEXT NOT NULL,
    "profile" TEXT NOT NULL,
    "root" TEXT NOT NULL,
    "privileged" BOOLEAN NOT NULL,
    "entriesScanned" BIGINT NOT NULL,
    "complete" BOOLEAN NOT NULL,
    "findingCount" BIGINT NOT NULL,
    "opened" INTEGER NOT NULL,
    "resolved" INTEGER NOT NULL,
    "rulesHash" TEXT NOT NULL,
    "gapsHash" TEXT NOT NULL,
    "skippedHash" TEXT NOT NULL,
    "exemptedHash" TEXT NOT NULL,
    CONSTRAINT "Scan_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE UNIQUE INDEX "Scan_hostId_reportId_key" ON "Scan"("hostId", "reportId");
CREATE INDEX "Scan_hostId_id_idx" ON "Scan"("hostId", "id");

CREATE TABLE "ScanPart" (
    "hash" TEXT NOT NULL PRIMARY KEY,
    "content" TEXT NOT NULL
);

CREATE TABLE "Finding" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "hostId" TEXT NOT NULL,
    "rule" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "discriminator" TEXT NOT NULL,
    "severity" TEXT NOT NULL,
    "evidence" TEXT NOT NULL,
    "evidenceHash" TEXT NOT NULL,
    "revisedAt" DATETIME NOT NULL,
    "firstSeenAt" DATETIME NOT NULL,
    "resolvedAt" DATETIME,
    "resolution" TEXT,
    CONSTRAINT "Finding_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "Finding_hostId_resolvedAt_id_idx" ON "Finding"("hostId", "resolvedAt", "id");
CREATE INDEX "Finding_rule_resolvedAt_id_idx" ON "Finding"("rule", "resolvedAt", "id");
CREATE INDEX "Finding_severity_resolvedAt_id_idx" ON "Finding"("severity", "resolvedAt", "id");
CREATE INDEX "Finding_resolvedAt_id_idx" ON "Finding"("resolvedAt", "id");

CREATE TABLE "FindingRevision" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "findingId" INTEGER NOT NULL,
    "severity" TEXT NOT NULL,
    "evidence" TEXT NOT NULL,
    "validFrom" DATETIME NOT NULL,
    "validUntil" DATETIME NOT NULL,
    CONSTRAINT "FindingRevision_findingId_fkey" FOREIGN KEY ("findingId") REFERENCES "Finding" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "FindingRevision_findingId_validUntil_idx" ON "FindingRevision"("findingId", "validUntil");
