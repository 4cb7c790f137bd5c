CREATE TABLE "User" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "username" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "passwordHash" TEXT,
    "oidcIssuer" TEXT,
    "oidcSubject" TEXT,
    "disabledAt" DATETIME,
    "createdAt" DATETIME NOT NULL,
    "lastSignInAt" DATETIME
);

CREATE TABLE "Session" (
    "secretHash" TEXT NOT NULL PRIMARY KEY,
    "userId" TEXT NOT NULL,
    "mayResetPassword" BOOLEAN NOT NULL,
    "expiresAt" DATETIME NOT NULL,
    CONSTRAINT "Session_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "SignInLink" (
    "secretHash" TEXT NOT NULL PRIMARY KEY,
    "userId" TEXT NOT NULL,
    "expiresAt" DATETIME NOT NULL,
    CONSTRAINT "SignInLink_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "SharedSecret" (
    "name" TEXT NOT NULL PRIMARY KEY,
    "value" TEXT NOT NULL
);

CREATE TABLE "Token" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "secretHash" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "name" TEXT,
    "createdAt" DATETIME NOT NULL,
    "expiresAt" DATETIME,
    "revokedAt" DATETIME,
    "createdBy" TEXT,
    "lastUsedAt" DATETIME
);

CREATE TABLE "Enrolment" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "tokenId" TEXT NOT NULL,
    "hostId" TEXT NOT NULL
);

CREATE TABLE "AuditEntry" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "at" DATETIME NOT NULL,
    "actor" TEXT NOT NULL,
    "action" TEXT NOT NULL,
    "subject" TEXT NOT NULL,
    "details" TEXT NOT NULL
);

CREATE TABLE "Finding" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "hostId" TEXT NOT NULL,
    "rule" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "pathKey" TEXT NOT NULL DEFAULT '',
    "discriminator" TEXT NOT NULL,
    "severity" TEXT NOT NULL,
    "evidence" TEXT NOT NULL,
    "evidenceHash" TEXT NOT NULL,
    "revisedAt" DATETIME NOT NULL,
    "firstSeenAt" DATETIME NOT NULL,
    "resolvedAt" DATETIME,
    "resolution" TEXT,
    "waiverId" TEXT,
    "status" TEXT NOT NULL DEFAULT 'open',
    CONSTRAINT "Finding_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "FindingRevision" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "findingId" INTEGER NOT NULL,
    "severity" TEXT NOT NULL,
    "evidence" TEXT NOT NULL,
    "validFrom" DATETIME NOT NULL,
    "validUntil" DATETIME NOT NULL,
    CONSTRAINT "FindingRevision_findingId_fkey" FOREIGN KEY ("findingId") REFERENCES "Finding" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "Standing" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "hostId" TEXT NOT NULL,
    "validFrom" DATETIME NOT NULL,
    "validUntil" DATETIME,
    "state" TEXT NOT NULL,
    "score" INTEGER,
    "openHigh" INTEGER NOT NULL,
    "openMedium" INTEGER NOT NULL,
    "openLow" INTEGER NOT NULL,
    "waivedCount" INTEGER NOT NULL,
    CONSTRAINT "Standing_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "Waiver" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "rule" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "hostId" TEXT,
    "labelName" TEXT,
    "labelValue" TEXT,
    "reason" TEXT NOT NULL,
    "author" TEXT NOT NULL,
    "createdAt" DATETIME NOT NULL,
    "expiresAt" DATETIME NOT NULL,
    "revokedAt" DATETIME,
    "revokedBy" TEXT,
    "settled" BOOLEAN NOT NULL DEFAULT false
);

CREATE TABLE "WaivedPeriod" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "findingId" INTEGER NOT NULL,
    "waiverId" TEXT NOT NULL,
    "validFrom" DATETIME NOT NULL,
    "validUntil" DATETIME NOT NULL,
    CONSTRAINT "WaivedPeriod_findingId_fkey" FOREIGN KEY ("findingId") REFERENCES "Finding" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "WaivedPeriod_waiverId_fkey" FOREIGN KEY ("waiverId") REFERENCES "Waiver" ("id") ON DELETE RESTRICT ON UPDATE CASCADE
);

CREATE TABLE "LabelPeriod" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "hostId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "value" TEXT NOT NULL,
    "validFrom" DATETIME NOT NULL,
    "validUntil" DATETIME
);

CREATE TABLE "Host" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "keyHash" TEXT NOT NULL,
    "keyRevokedAt" DATETIME,
    "name" TEXT NOT NULL,
    "sortName" TEXT NOT NULL,
    "searchName" TEXT NOT NULL DEFAULT '',
    "os" TEXT,
    "osName" TEXT,
    "osKey" TEXT,
    "osNameKey" TEXT,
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
    "openLow" INTEGER NOT NULL DEFAULT 0,
    "waivedCount" INTEGER NOT NULL DEFAULT 0,
    "retiredAt" DATETIME
);

CREATE TABLE "HostLabel" (
    "hostId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "value" TEXT NOT NULL,
    "assigned" BOOLEAN NOT NULL,

    PRIMARY KEY ("hostId", "assigned", "name"),
    CONSTRAINT "HostLabel_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "Destination" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "name" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "recipients" TEXT NOT NULL,
    "url" TEXT,
    "secret" TEXT,
    "createdAt" DATETIME NOT NULL,
    "alertsOnHigh" BOOLEAN NOT NULL DEFAULT false,
    "silencesFrom" DATETIME,
    "gatheringSince" DATETIME,
    "lastGrewAt" DATETIME,
    "gathered" INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE "AlertedFinding" (
    "destinationId" TEXT NOT NULL,
    "findingId" INTEGER NOT NULL,

    PRIMARY KEY ("destinationId", "findingId"),
    CONSTRAINT "AlertedFinding_destinationId_fkey" FOREIGN KEY ("destinationId") REFERENCES "Destination" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "Delivery" (
    "position" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "id" TEXT NOT NULL,
    "destinationId" TEXT NOT NULL,
    "destinationName" TEXT NOT NULL,
    "destinationKind" TEXT NOT NULL,
    "reportId" TEXT,
    "subject" TEXT NOT NULL,
    "notice" TEXT NOT NULL,
    "state" TEXT NOT NULL DEFAULT 'pending',
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "lastError" TEXT,
    "createdAt" DATETIME NOT NULL,
    "nextAttemptAt" DATETIME,
    "claimedUntil" DATETIME,
    "deliveredAt" DATETIME
);

CREATE TABLE "AuditReport" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "scheduleId" TEXT,
    "periodFrom" DATETIME NOT NULL,
    "periodTo" DATETIME NOT NULL,
    "createdAt" DATETIME NOT NULL,
    "entry" TEXT NOT NULL,
    "digest" TEXT NOT NULL
);

CREATE TABLE "AuditReportChunk" (
    "reportId" TEXT NOT NULL,
    "position" INTEGER NOT NULL,
    "content" BLOB NOT NULL,

    PRIMARY KEY ("reportId", "position"),
    CONSTRAINT "AuditReportChunk_reportId_fkey" FOREIGN KEY ("reportId") REFERENCES "AuditReport" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "Lease" (
    "name" TEXT NOT NULL PRIMARY KEY,
    "holder" TEXT NOT NULL,
    "heldUntil" DATETIME NOT NULL
);

CREATE TABLE "Uptime" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "upSince" DATETIME NOT NULL,
    "lastAlive" DATETIME NOT NULL
);

CREATE TABLE "Retention" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "horizon" DATETIME,
    "movedAt" DATETIME NOT NULL,
    "pruned" BOOLEAN NOT NULL,
    "sweptAt" DATETIME
);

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

CREATE TABLE "ScanPart" (
    "hash" TEXT NOT NULL PRIMARY KEY,
    "content" TEXT NOT NULL
);

CREATE TABLE "HostTmpfiles" (
    "hostId" TEXT NOT NULL PRIMARY KEY,
    "hash" TEXT NOT NULL,
    "content" TEXT NOT NULL,
    CONSTRAINT "HostTmpfiles_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "ReportSchedule" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "label" TEXT,
    "weekday" INTEGER NOT NULL,
    "time" TEXT NOT NULL,
    "timeZone" TEXT,
    "destinationIds" TEXT NOT NULL,
    "coveredUntil" DATETIME,
    "dueAfter" DATETIME NOT NULL
);

CREATE TABLE "Marker" (
    "name" TEXT NOT NULL PRIMARY KEY
);

CREATE TABLE "FindingGroup" (
    "pathKey" TEXT NOT NULL,
    "rule" TEXT NOT NULL,
    "status" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "rank" INTEGER NOT NULL,
    "minusHosts" INTEGER NOT NULL,
    "findingCount" INTEGER NOT NULL,
    "exampleId" INTEGER NOT NULL,
    "firstSeenAt" DATETIME NOT NULL,

    PRIMARY KEY ("pathKey", "rule", "status", "kind", "rank")
);

CREATE TABLE "FailingRule" (
    "hostId" TEXT NOT NULL,
    "rule" TEXT NOT NULL,
    "open" INTEGER NOT NULL,

    PRIMARY KEY ("hostId", "rule"),
    CONSTRAINT "FailingRule_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "RuleTally" (
    "rule" TEXT NOT NULL PRIMARY KEY,
    "hosts" INTEGER NOT NULL,
    "open" INTEGER NOT NULL,
    "waived" INTEGER NOT NULL,
    "high" INTEGER NOT NULL,
    "medium" INTEGER NOT NULL,
    "low" INTEGER NOT NULL
);

CREATE TABLE "ActivityTally" (
    "span" INTEGER NOT NULL,
    "start" INTEGER NOT NULL,
    "open" INTEGER NOT NULL,
    "openHigh" INTEGER NOT NULL,
    "resolved" INTEGER NOT NULL,
    "fixed" INTEGER NOT NULL,
    "floorId" INTEGER NOT NULL,

    PRIMARY KEY ("span", "start")
);

CREATE TABLE "LabelTally" (
    "name" TEXT NOT NULL,
    "value" TEXT NOT NULL,
    "hosts" INTEGER NOT NULL,
    "assignedHosts" INTEGER NOT NULL,

    PRIMARY KEY ("name", "value")
);

CREATE TABLE "TrendDay" (
    "at" DATETIME NOT NULL,
    "silentAfterHours" REAL NOT NULL,
    "claim" TEXT NOT NULL,
    "figures" TEXT,

    PRIMARY KEY ("at", "silentAfterHours")
);

CREATE UNIQUE INDEX "User_username_key" ON "User"("username");

CREATE UNIQUE INDEX "User_oidcIssuer_oidcSubject_key" ON "User"("oidcIssuer", "oidcSubject");

CREATE INDEX "Session_userId_idx" ON "Session"("userId");

CREATE UNIQUE INDEX "Token_secretHash_key" ON "Token"("secretHash");

CREATE INDEX "Enrolment_tokenId_id_idx" ON "Enrolment"("tokenId", "id");

CREATE INDEX "AuditEntry_action_id_idx" ON "AuditEntry"("action", "id");

CREATE INDEX "AuditEntry_actor_id_idx" ON "AuditEntry"("actor", "id");

CREATE INDEX "Finding_hostId_resolvedAt_id_idx" ON "Finding"("hostId", "resolvedAt", "id");

CREATE INDEX "Finding_by_rule" ON "Finding"("rule", "resolvedAt", "status", "id", "severity");

CREATE INDEX "Finding_by_severity" ON "Finding"("severity", "resolvedAt", "status", "id");

CREATE INDEX "Finding_by_status" ON "Finding"("status", "id", "resolvedAt", "resolution");

CREATE INDEX "Finding_by_resolution" ON "Finding"("resolvedAt", "id", "status", "resolution");

CREATE INDEX "Finding_by_path" ON "Finding"("pathKey", "rule", "status", "id", "severity", "firstSeenAt", "hostId");

CREATE INDEX "FindingRevision_findingId_validUntil_idx" ON "FindingRevision"("findingId", "validUntil");

CREATE INDEX "FindingRevision_validUntil_idx" ON "FindingRevision"("validUntil");

CREATE INDEX "Standing_hostId_validFrom_idx" ON "Standing"("hostId", "validFrom");

CREATE INDEX "Standing_validUntil_idx" ON "Standing"("validUntil");

CREATE INDEX "Waiver_rule_expiresAt_idx" ON "Waiver"("rule", "expiresAt");

CREATE INDEX "Waiver_settled_expiresAt_idx" ON "Waiver"("settled", "expiresAt");

CREATE INDEX "Waiver_createdAt_id_idx" ON "Waiver"("createdAt", "id");

CREATE INDEX "WaivedPeriod_findingId_waiverId_validUntil_idx" ON "WaivedPeriod"("findingId", "waiverId", "validUntil");

CREATE INDEX "WaivedPeriod_waiverId_findingId_validUntil_idx" ON "WaivedPeriod"("waiverId", "findingId", "validUntil");

CREATE INDEX "LabelPeriod_hostId_idx" ON "LabelPeriod"("hostId");

CREATE UNIQUE INDEX "Host_keyHash_key" ON "Host"("keyHash");

CREATE INDEX "Host_by_name" ON "Host"("sortName", "id", "retiredAt", "scannedState", "osKey");

CREATE INDEX "Host_by_score" ON "Host"("score", "sortName", "id");

CREATE INDEX "Host_by_best_score" ON "Host"("score" DESC, "sortName", "id");

CREATE INDEX "Host_by_findings" ON "Host"("openHigh" DESC, "openMedium" DESC, "openLow" DESC, "sortName", "id");

CREATE INDEX "Host_by_last_seen" ON "Host"("lastSeenAt");

CREATE INDEX "Host_by_last_scan" ON "Host"("lastScannedAt", "retiredAt", "scannedState", "score", "openHigh", "openMedium", "openLow");

CREATE INDEX "Host_by_os" ON "Host"("osKey", "retiredAt", "osNameKey");

CREATE INDEX "Host_machineIdHash_idx" ON "Host"("machineIdHash");

CREATE INDEX "HostLabel_name_value_hostId_idx" ON "HostLabel"("name", "value", "hostId");

CREATE UNIQUE INDEX "Delivery_id_key" ON "Delivery"("id");

CREATE INDEX "Delivery_state_nextAttemptAt_idx" ON "Delivery"("state", "nextAttemptAt");

CREATE INDEX "Delivery_reportId_idx" ON "Delivery"("reportId");

CREATE INDEX "AuditReport_periodTo_id_idx" ON "AuditReport"("periodTo", "id");

CREATE UNIQUE INDEX "AuditReport_scheduleId_periodTo_key" ON "AuditReport"("scheduleId", "periodTo");

CREATE INDEX "Scan_hostId_outcome_scannedAt_idx" ON "Scan"("hostId", "outcome", "scannedAt");

CREATE INDEX "Scan_hostId_id_idx" ON "Scan"("hostId", "id");

CREATE UNIQUE INDEX "Scan_hostId_reportId_key" ON "Scan"("hostId", "reportId");

CREATE INDEX "FindingGroup_in_order" ON "FindingGroup"("status", "rank", "minusHosts", "rule", "pathKey");

CREATE INDEX "FindingGroup_by_rule" ON "FindingGroup"("status", "rule", "rank", "minusHosts", "pathKey");

CREATE INDEX "FailingRule_rule_hostId_idx" ON "FailingRule"("rule", "hostId");
