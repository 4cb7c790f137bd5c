-- AlterTable
ALTER TABLE "Host" ADD COLUMN     "nextKeyHash" TEXT COLLATE "C";

-- AlterTable
ALTER TABLE "Delivery" ADD COLUMN     "deferred" TEXT COLLATE "C";

-- AlterTable
ALTER TABLE "Scan" ADD COLUMN     "clockSkewSeconds" BIGINT;

CREATE TABLE "UnknownHost" (
    "keyHash" TEXT COLLATE "C" NOT NULL,
    "name" TEXT COLLATE "C",
    "address" TEXT COLLATE "C" NOT NULL,
    "firstSeenAt" TIMESTAMP(3) NOT NULL,
    "lastSeenAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "UnknownHost_pkey" PRIMARY KEY ("keyHash")
);

CREATE UNIQUE INDEX "Host_nextKeyHash_key" ON "Host"("nextKeyHash");
