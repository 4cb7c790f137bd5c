-- AlterTable
ALTER TABLE "Standing" ADD COLUMN "policyHash" TEXT;
ALTER TABLE "Standing" ADD COLUMN "verdicts" TEXT;

-- AlterTable
ALTER TABLE "Host" ADD COLUMN "policyHash" TEXT;

-- AlterTable
ALTER TABLE "Scan" ADD COLUMN "policyHash" TEXT;
ALTER TABLE "Scan" ADD COLUMN "trialHash" TEXT;

CREATE TABLE "PolicyVersion" (
    "name" TEXT NOT NULL,
    "version" INTEGER NOT NULL,
    "text" TEXT NOT NULL,
    "labels" TEXT NOT NULL,
    "mode" TEXT NOT NULL,
    "author" TEXT NOT NULL,
    "createdAt" DATETIME NOT NULL,
    "isCurrent" BOOLEAN NOT NULL,
    "removedAt" DATETIME,
    "removedBy" TEXT,

    PRIMARY KEY ("name", "version")
);

CREATE INDEX "PolicyVersion_isCurrent_name_idx" ON "PolicyVersion"("isCurrent", "name");

CREATE INDEX "Host_policyHash_idx" ON "Host"("policyHash");
-- Scores weigh failing rules in another way, so the next report of each host must be assessed even if it is unchanged.
UPDATE "Host" SET "digest" = NULL WHERE "digest" NOT LIKE 'partial %';
