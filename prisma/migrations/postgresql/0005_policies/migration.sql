-- AlterTable
ALTER TABLE "Standing" ADD COLUMN     "policyHash" TEXT COLLATE "C",
ADD COLUMN     "verdicts" TEXT COLLATE "C";

-- AlterTable
ALTER TABLE "Host" ADD COLUMN     "policyHash" TEXT COLLATE "C";

-- AlterTable
ALTER TABLE "Scan" ADD COLUMN     "policyHash" TEXT COLLATE "C",
ADD COLUMN     "trialHash" TEXT COLLATE "C";

CREATE TABLE "PolicyVersion" (
    "name" TEXT COLLATE "C" NOT NULL,
    "version" BIGINT NOT NULL,
    "text" TEXT COLLATE "C" NOT NULL,
    "labels" TEXT COLLATE "C" NOT NULL,
    "mode" TEXT COLLATE "C" NOT NULL,
    "author" TEXT COLLATE "C" NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "isCurrent" BOOLEAN NOT NULL,
    "removedAt" TIMESTAMP(3),
    "removedBy" TEXT COLLATE "C",

    CONSTRAINT "PolicyVersion_pkey" PRIMARY KEY ("name","version")
);

CREATE INDEX "PolicyVersion_isCurrent_name_idx" ON "PolicyVersion"("isCurrent", "name");

CREATE INDEX "Host_policyHash_idx" ON "Host"("policyHash");
-- Scores weigh failing rules in another way, so the next report of each host must be assessed even if it is unchanged.
UPDATE "Host" SET "digest" = NULL WHERE "digest" NOT LIKE 'partial %';
