ALTER TABLE "User" ADD COLUMN     "labels" TEXT COLLATE "C" NOT NULL DEFAULT '[]';

ALTER TABLE "Token" ADD COLUMN     "labels" TEXT COLLATE "C" NOT NULL DEFAULT '[]';

ALTER TABLE "AuditEntry" ADD COLUMN     "labels" TEXT COLLATE "C" NOT NULL DEFAULT '[]';

ALTER TABLE "Destination" ADD COLUMN     "labels" TEXT COLLATE "C" NOT NULL DEFAULT '[]';

ALTER TABLE "Delivery" ADD COLUMN     "labels" TEXT COLLATE "C" NOT NULL DEFAULT '[]';

CREATE TABLE "Assignment" (
    "hostId" TEXT COLLATE "C" NOT NULL,
    "rule" TEXT COLLATE "C" NOT NULL,
    "pathKey" TEXT COLLATE "C" NOT NULL,
    "assignee" TEXT COLLATE "C" NOT NULL,

    CONSTRAINT "Assignment_pkey" PRIMARY KEY ("pathKey","rule","hostId")
);

CREATE TABLE "Note" (
    "id" BIGSERIAL NOT NULL,
    "author" TEXT COLLATE "C" NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "text" TEXT COLLATE "C" NOT NULL,

    CONSTRAINT "Note_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "NoteLink" (
    "noteId" BIGINT NOT NULL,
    "hostId" TEXT COLLATE "C" NOT NULL,
    "rule" TEXT COLLATE "C" NOT NULL,
    "pathKey" TEXT COLLATE "C" NOT NULL,

    CONSTRAINT "NoteLink_pkey" PRIMARY KEY ("pathKey","rule","hostId","noteId")
);

CREATE INDEX "Assignment_assignee_idx" ON "Assignment"("assignee");

CREATE INDEX "Assignment_hostId_idx" ON "Assignment"("hostId");

CREATE INDEX "NoteLink_hostId_idx" ON "NoteLink"("hostId");

CREATE INDEX "AuditEntry_labels_idx" ON "AuditEntry"("labels");

ALTER TABLE "Assignment" ADD CONSTRAINT "Assignment_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "NoteLink" ADD CONSTRAINT "NoteLink_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host"("id") ON DELETE CASCADE ON UPDATE CASCADE;
