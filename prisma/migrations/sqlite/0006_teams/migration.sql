CREATE TABLE "Assignment" (
    "hostId" TEXT NOT NULL,
    "rule" TEXT NOT NULL,
    "pathKey" TEXT NOT NULL,
    "assignee" TEXT NOT NULL,

    PRIMARY KEY ("pathKey", "rule", "hostId"),
    CONSTRAINT "Assignment_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "Note" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "author" TEXT NOT NULL,
    "createdAt" DATETIME NOT NULL,
    "text" TEXT NOT NULL
);

CREATE TABLE "NoteLink" (
    "noteId" INTEGER NOT NULL,
    "hostId" TEXT NOT NULL,
    "rule" TEXT NOT NULL,
    "pathKey" TEXT NOT NULL,

    PRIMARY KEY ("pathKey", "rule", "hostId", "noteId"),
    CONSTRAINT "NoteLink_hostId_fkey" FOREIGN KEY ("hostId") REFERENCES "Host" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

ALTER TABLE "User" ADD COLUMN "labels" TEXT NOT NULL DEFAULT '[]';
ALTER TABLE "Token" ADD COLUMN "labels" TEXT NOT NULL DEFAULT '[]';
ALTER TABLE "AuditEntry" ADD COLUMN "labels" TEXT NOT NULL DEFAULT '[]';
ALTER TABLE "Destination" ADD COLUMN "labels" TEXT NOT NULL DEFAULT '[]';
ALTER TABLE "Delivery" ADD COLUMN "labels" TEXT NOT NULL DEFAULT '[]';

CREATE INDEX "AuditEntry_labels_idx" ON "AuditEntry"("labels");

CREATE INDEX "Assignment_assignee_idx" ON "Assignment"("assignee");

CREATE INDEX "Assignment_hostId_idx" ON "Assignment"("hostId");

CREATE INDEX "NoteLink_hostId_idx" ON "NoteLink"("hostId");
