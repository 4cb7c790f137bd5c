CREATE TABLE "User" (
    "id" TEXT COLLATE "C" NOT NULL,
    "username" TEXT COLLATE "C" NOT NULL,
    "role" TEXT COLLATE "C" NOT NULL,
    "passwordHash" TEXT COLLATE "C",
    "oidcIssuer" TEXT COLLATE "C",
    "oidcSubject" TEXT COLLATE "C",
    "disabledAt" TIMESTAMP(3),
    "createdAt" TIMESTAMP(3) NOT NULL,
    "lastSignInAt" TIMESTAMP(3),

    CONSTRAINT "User_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "Session" (
    "secretHash" TEXT COLLATE "C" NOT NULL,
    "userId" TEXT COLLATE "C" NOT NULL,
    "mayResetPassword" BOOLEAN NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Session_pkey" PRIMARY KEY ("secretHash")
);

CREATE TABLE "SignInLink" (
    "secretHash" TEXT COLLATE "C" NOT NULL,
    "userId" TEXT COLLATE "C" NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "SignInLink_pkey" PRIMARY KEY ("secretHash")
);

CREATE TABLE "SharedSecret" (
    "name" TEXT COLLATE "C" NOT NULL,
    "value" TEXT COLLATE "C" NOT NULL,

    CONSTRAINT "SharedSecret_pkey" PRIMARY KEY ("name")
);

CREATE TABLE "Token" (
    "id" TEXT COLLATE "C" NOT NULL,
    "secretHash" TEXT COLLATE "C" NOT NULL,
    "role" TEXT COLLATE "C" NOT NULL,
    "name" TEXT COLLATE "C",
    "createdAt" TIMESTAMP(3) NOT NULL,
    "expiresAt" TIMESTAMP(3),
    "revokedAt" TIMESTAMP(3),
    "createdBy" TEXT COLLATE "C",
    "lastUsedAt" TIMESTAMP(3),

    CONSTRAINT "Token_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "Enrolment" (
    "id" BIGSERIAL NOT NULL,
    "tokenId" TEXT COLLATE "C" NOT NULL,
    "hostId" TEXT COLLATE "C" NOT NULL,

    CONSTRAINT "Enrolment_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "AuditEntry" (
    "id" BIGSERIAL NOT NULL,
    "at" TIMESTAMP(3) NOT NULL,
    "actor" TEXT COLLATE "C" NOT NULL,
    "action" TEXT COLLATE "C" NOT NULL,
    "subject" TEXT COLLATE "C" NOT NULL,
    "details" TEXT COLLATE "C" NOT NULL,

    CONSTRAINT "AuditEntry_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "Finding" (
    "id" BIGSERIAL NOT NULL,
    "hostId" TEXT COLLATE "C" NOT NULL,
    "rule" TEXT COLLATE "C" NOT NULL,
    "path" TEXT COLLATE "C" NOT NULL,
    "pathKey" TEXT COLLATE "C" NOT NULL DEFAULT '',
    "discriminator" TEXT COLLATE "C" NOT NULL,
    "severity" TEXT COLLATE "C" NOT NULL,
    "evidence" TEXT COLLATE "C" NOT NULL,
    "evidenceHash" TEXT COLLATE "C" NOT NULL,
    "revisedAt" TIMESTAMP(3) NOT NULL,
    "firstSeenAt" TIMESTAMP(3) NOT NULL,
    "resolvedAt" TIMESTAMP(3),
    "resolution" TEXT COLLATE "C",
    "waiverId" TEXT COLLATE "C",
    "status" TEXT COLLATE "C" NOT NULL DEFAULT 'open',

    CONSTRAINT "Finding_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "FindingRevision" (
    "id" BIGSERIAL NOT NULL,
    "findingId" BIGINT NOT NULL,
    "severity" TEXT COLLATE "C" NOT NULL,
    "evidence" TEXT COLLATE "C" NOT NULL,
    "validFrom" TIMESTAMP(3) NOT NULL,
    "validUntil" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "FindingRevision_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "Standing" (
    "id" BIGSERIAL NOT NULL,
    "hostId" TEXT COLLATE "C" NOT NULL,
    "validFrom" TIMESTAMP(3) NOT NULL,
    "validUntil" TIMESTAMP(3),
    "state" TEXT COLLATE "C" NOT NULL,
    "score" BIGINT,
    "openHigh" BIGINT NOT NULL,
    "openMedium" BIGINT NOT NULL,
    "openLow" BIGINT NOT NULL,
    "waivedCount" BIGINT NOT NULL,

    CONSTRAINT "Standing_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "Waiver" (
    "id" TEXT COLLATE "C" NOT NULL,
    "rule" TEXT COLLATE "C" NOT NULL,
    "path" TEXT COLLATE "C" NOT NULL,
    "hostId" TEXT COLLATE "C",
    "labelName" TEXT COLLATE "C",
    "labelValue" TEXT COLLATE "C",
    "reason" TEXT COLLATE "C" NOT NULL,
    "author" TEXT COLLATE "C" NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,
    "revokedAt" TIMESTAMP(3),
    "revokedBy" TEXT COLLATE "C",
    "settled" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "Waiver_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "WaivedPeriod" (
    "id" BIGSERIAL NOT NULL,
    "findingId" BIGINT NOT NULL,
    "waiverId" TEXT COLLATE "C" NOT NULL,
    "validFrom" TIMESTAMP(3) NOT NULL,
    "validUntil" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "WaivedPeriod_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "LabelPeriod" (
    "id" BIGSERIAL NOT NULL,
    "hostId" TEXT COLLATE "C" NOT NULL,
    "name" TEXT COLLATE "C" NOT NULL,
    "value" TEXT COLLATE "C" NOT NULL,
    "validFrom" TIMESTAMP(3) NOT NULL,
    "validUntil" TIMESTAMP(3),

    CONSTRAINT "LabelPeriod_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "Host" (
    "id" TEXT COLLATE "C" NOT NULL,
    "keyHash" TEXT COLLATE "C" NOT NULL,
    "keyRevokedAt" TIMESTAMP(3),
    "name" TEXT COLLATE "C" NOT NULL,
    "sortName" TEXT COLLATE "C" NOT NULL,
    "searchName" TEXT COLLATE "C" NOT NULL DEFAULT '',
    "os" TEXT COLLATE "C",
    "osName" TEXT COLLATE "C",
    "osKey" TEXT COLLATE "C",
    "osNameKey" TEXT COLLATE "C",
    "facts" TEXT COLLATE "C" NOT NULL,
    "machineIdHash" TEXT COLLATE "C",
    "machines" TEXT COLLATE "C",
    "conflict" TEXT COLLATE "C",
    "agent" TEXT COLLATE "C",
    "scanRequest" TEXT COLLATE "C",
    "enrolledAt" TIMESTAMP(3) NOT NULL,
    "lastSeenAt" TIMESTAMP(3) NOT NULL,
    "lastScannedAt" TIMESTAMP(3),
    "lastFinishedAt" TEXT COLLATE "C",
    "lastSequence" BIGINT,
    "latestScanId" BIGINT,
    "digest" TEXT COLLATE "C",
    "scannedState" TEXT COLLATE "C",
    "score" BIGINT,
    "openHigh" BIGINT NOT NULL DEFAULT 0,
    "openMedium" BIGINT NOT NULL DEFAULT 0,
    "openLow" BIGINT NOT NULL DEFAULT 0,
    "waivedCount" BIGINT NOT NULL DEFAULT 0,
    "retiredAt" TIMESTAMP(3),

    CONSTRAINT "Host_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "HostLabel" (
    "hostId" TEXT COLLATE "C" NOT NULL,
    "name" TEXT COLLATE "C" NOT NULL,
    "value" TEXT COLLATE "C" NOT NULL,
    "assigned" BOOLEAN NOT NULL,

    CONSTRAINT "HostLabel_pkey" PRIMARY KEY ("hostId","assigned","name")
);

CREATE TABLE "Destination" (
    "id" TEXT COLLATE "C" NOT NULL,
    "name" TEXT COLLATE "C" NOT NULL,
    "kind" TEXT COLLATE "C" NOT NULL,
    "recipients" TEXT COLLATE "C" NOT NULL,
    "url" TEXT COLLATE "C",
    "secret" TEXT COLLATE "C",
    "createdAt" TIMESTAMP(3) NOT NULL,
    "alertsOnHigh" BOOLEAN NOT NULL DEFAULT false,
    "silencesFrom" TIMESTAMP(3),
    "gatheringSince" TIMESTAMP(3),
    "lastGrewAt" TIMESTAMP(3),
    "gathered" BIGINT NOT NULL DEFAULT 0,

    CONSTRAINT "Destination_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "AlertedFinding" (
    "destinationId" TEXT COLLATE "C" NOT NULL,
    "findingId" BIGINT NOT NULL,

    CONSTRAINT "AlertedFinding_pkey" PRIMARY KEY ("destinationId","findingId")
);

CREATE TABLE "Delivery" (
    "position" BIGSERIAL NOT NULL,
    "id" TEXT COLLATE "C" NOT NULL,
    "destinationId" TEXT COLLATE "C" NOT NULL,
    "destinationName" TEXT COLLATE "C" NOT NULL,
    "destinationKind" TEXT COLLATE "C" NOT NULL,
    "reportId" TEXT COLLATE "C",
    "subject" TEXT COLLATE "C" NOT NULL,
    "notice" TEXT COLLATE "C" NOT NULL,
    "state" TEXT COLLATE "C" NOT NULL DEFAULT 'pending',
    "attempts" BIGINT NOT NULL DEFAULT 0,
    "lastError" TEXT COLLATE "C",
    "createdAt" TIMESTAMP(3) NOT NULL,
    "nextAttemptAt" TIMESTAMP(3),
    "claimedUntil" TIMESTAMP(3),
    "deliveredAt" TIMESTAMP(3),

    CONSTRAINT "Delivery_pkey" PRIMARY KEY ("position")
);

CREATE TABLE "AuditReport" (
    "id" TEXT COLLATE "C" NOT NULL,
    "scheduleId" TEXT COLLATE "C",
    "periodFrom" TIMESTAMP(3) NOT NULL,
    "periodTo" TIMESTAMP(3) NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "entry" TEXT COLLATE "C" NOT NULL,
    "digest" TEXT COLLATE "C" NOT NULL,

    CONSTRAINT "AuditReport_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "AuditReportChunk" (
    "reportId" TEXT COLLATE "C" NOT NULL,
    "position" BIGINT NOT NULL,
    "content" BYTEA NOT NULL,

    CONSTRAINT "AuditReportChunk_pkey" PRIMARY KEY ("reportId","position")
);

CREATE TABLE "Lease" (
    "name" TEXT COLLATE "C" NOT NULL,
    "holder" TEXT COLLATE "C" NOT NULL,
    "heldUntil" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Lease_pkey" PRIMARY KEY ("name")
);

CREATE TABLE "Uptime" (
    "id" BIGINT NOT NULL,
    "upSince" TIMESTAMP(3) NOT NULL,
    "lastAlive" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Uptime_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "Retention" (
    "id" BIGINT NOT NULL,
    "horizon" TIMESTAMP(3),
    "movedAt" TIMESTAMP(3) NOT NULL,
    "pruned" BOOLEAN NOT NULL,
    "sweptAt" TIMESTAMP(3),

    CONSTRAINT "Retention_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "Scan" (
    "id" BIGSERIAL NOT NULL,
    "hostId" TEXT COLLATE "C" NOT NULL,
    "reportId" TEXT COLLATE "C" NOT NULL,
    "sequence" BIGINT,
    "outcome" TEXT COLLATE "C" NOT NULL,
    "scannedAt" TIMESTAMP(3) NOT NULL,
    "receivedAt" TIMESTAMP(3) NOT NULL,
    "startedAt" TEXT COLLATE "C" NOT NULL,
    "finishedAt" TEXT COLLATE "C" NOT NULL,
    "asOf" TEXT COLLATE "C" NOT NULL,
    "agentVersion" TEXT COLLATE "C" NOT NULL,
    "profile" TEXT COLLATE "C" NOT NULL,
    "root" TEXT COLLATE "C" NOT NULL,
    "privileged" BOOLEAN NOT NULL,
    "entriesScanned" BIGINT NOT NULL,
    "complete" BOOLEAN NOT NULL,
    "findingCount" BIGINT NOT NULL,
    "opened" BIGINT NOT NULL,
    "resolved" BIGINT NOT NULL,
    "rulesHash" TEXT COLLATE "C" NOT NULL,
    "gapsHash" TEXT COLLATE "C" NOT NULL,
    "skippedHash" TEXT COLLATE "C" NOT NULL,
    "exemptedHash" TEXT COLLATE "C" NOT NULL,

    CONSTRAINT "Scan_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "ScanPart" (
    "hash" TEXT COLLATE "C" NOT NULL,
    "content" TEXT COLLATE "C" NOT NULL,

    CONSTRAINT "ScanPart_pkey" PRIMARY KEY ("hash")
);

CREATE TABLE "HostTmpfiles" (
    "hostId" TEXT COLLATE "C" NOT NULL,
    "hash" TEXT COLLATE "C" NOT NULL,
    "content" TEXT COLLATE "C" NOT NULL,

    CONSTRAINT "HostTmpfiles_pkey" PRIMARY KEY ("hostId")
);

CREATE TABLE "ReportSchedule" (
    "id" TEXT COLLATE "C" NOT NULL,
    "label" TEXT COLLATE "C",
    "weekday" BIGINT NOT NULL,
    "time" TEXT COLLATE "C" NOT NULL,
    "timeZone" TEXT COLLATE "C",
    "destinationIds" TEXT COLLATE "C" NOT NULL,
    "coveredUntil" TIMESTAMP(3),
    "dueAfter" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "ReportSchedule_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "Marker" (
    "name" TEXT COLLATE "C" NOT NULL,

    CONSTRAINT "Marker_pkey" PRIMARY KEY ("name")
);

CREATE TABLE "FindingGroup" (
    "pathKey" TEXT COLLATE "C" NOT NULL,
    "rule" TEXT COLLATE "C" NOT NULL,
    "status" TEXT COLLATE "C" NOT NULL,
    "kind" TEXT COLLATE "C" NOT NULL,
    "rank" BIGINT NOT NULL,
    "minusHosts" BIGINT NOT NULL,
    "findingCount" BIGINT NOT NULL,
    "exampleId" BIGINT NOT NULL,
    "firstSeenAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "FindingGroup_pkey" PRIMARY KEY ("pathKey","rule","status","kind","rank")
);

CREATE TABLE "FailingRule" (
    "hostId" TEXT COLLATE "C" NOT NULL,
    "rule" TEXT COLLATE "C" NOT NULL,
    "open" BIGINT NOT NULL,

    CONSTRAINT "FailingRule_pkey" PRIMARY KEY ("hostId","rule")
);

CREATE TABLE "RuleTally" (
    "rule" TEXT COLLATE "C" NOT NULL,
    "hosts" BIGINT NOT NULL,
    "open" BIGINT NOT NULL,
    "waived" BIGINT NOT NULL,
    "high" BIGINT NOT NULL,
    "medium" BIGINT NOT NULL,
    "low" BIGINT NOT NULL,

    CONSTRAINT "RuleTally_pkey" PRIMARY KEY ("rule")
);

CREATE TABLE "ActivityTally" (
    "span" BIGINT NOT NULL,
    "start" BIGINT NOT NULL,
    "open" BIGINT NOT NULL,
    "openHigh" BIGINT NOT NULL,
    "resolved" BIGINT NOT NULL,
    "fixed" BIGINT NOT NULL,
    "floorId" BIGINT NOT NULL,

    CONSTRAINT "ActivityTally_pkey" PRIMARY KEY ("span","start")
);

CREATE TABLE "LabelTally" (
    "name" TEXT COLLATE "C" NOT NULL,
    "value" TEXT COLLATE "C" NOT NULL,
    "hosts" BIGINT NOT NULL,
    "assignedHosts" BIGINT NOT NULL,

    CONSTRAINT "LabelTally_pkey" PRIMARY KEY ("name","value")
);

CREATE TABLE "TrendDay" (
    "at" TIMESTAMP(3) NOT NULL,
    "silentAfterHours" DOUBLE PRECISION NOT NULL,
    "claim" TEXT COLLATE "C" NOT NULL,
    "figures" TEXT COLLATE "C",

    CONSTRAINT "TrendDay_pkey" PRIMARY KEY ("at","silentAfterHours")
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

ALTER TABLE "Session" ADD CONSTRAINT "Session_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "SignInLink" ADD CONSTRAINT "SignInLink_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "Finding" ADD CONSTRAINT "Finding_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "FindingRevision" ADD CONSTRAINT "FindingRevision_findingId_fkey" FOREIGN KEY ("findingId") REFERENCES "Finding"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "Standing" ADD CONSTRAINT "Standing_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "WaivedPeriod" ADD CONSTRAINT "WaivedPeriod_findingId_fkey" FOREIGN KEY ("findingId") REFERENCES "Finding"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "WaivedPeriod" ADD CONSTRAINT "WaivedPeriod_waiverId_fkey" FOREIGN KEY ("waiverId") REFERENCES "Waiver"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "HostLabel" ADD CONSTRAINT "HostLabel_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "AlertedFinding" ADD CONSTRAINT "AlertedFinding_destinationId_fkey" FOREIGN KEY ("destinationId") REFERENCES "Destination"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "AuditReportChunk" ADD CONSTRAINT "AuditReportChunk_reportId_fkey" FOREIGN KEY ("reportId") REFERENCES "AuditReport"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "Scan" ADD CONSTRAINT "Scan_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "HostTmpfiles" ADD CONSTRAINT "HostTmpfiles_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "FailingRule" ADD CONSTRAINT "FailingRule_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host"("id") ON DELETE CASCADE ON UPDATE CASCADE;
