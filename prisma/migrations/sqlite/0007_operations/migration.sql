-- AlterTable
ALTER TABLE "Host" ADD COLUMN "nextKeyHash" TEXT;

-- AlterTable
ALTER TABLE "Delivery" ADD COLUMN "deferred" TEXT;

-- AlterTable
ALTER TABLE "Scan" ADD COLUMN "clockSkewSeconds" BIGINT;

CREATE TABLE "UnknownHost" (
    "keyHash" TEXT NOT NULL PRIMARY KEY,
    "name" TEXT,
    "address" TEXT NOT NULL,
    "firstSeenAt" DATETIME NOT NULL,
    "lastSeenAt" DATETIME NOT NULL
);

CREATE UNIQUE INDEX "Host_nextKeyHash_key" ON "Host"("nextKeyHash");
