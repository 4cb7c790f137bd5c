CREATE TABLE "FindingPath" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "pathKey" TEXT NOT NULL,
    "isLong" BOOLEAN NOT NULL
);
CREATE UNIQUE INDEX "FindingPath_pathKey_key" ON "FindingPath"("pathKey");
CREATE INDEX "FindingPath_isLong_idx" ON "FindingPath"("isLong");

CREATE VIRTUAL TABLE path_trigrams USING fts5(
    "pathKey", content = '', contentless_delete = 1, tokenize = 'trigram case_sensitive 1'
);
CREATE TRIGGER path_trigrams_insert AFTER INSERT ON "FindingPath" WHEN NOT new."isLong" BEGIN
    INSERT INTO path_trigrams (rowid, "pathKey") VALUES (new."id", new."pathKey");
END;
CREATE TRIGGER path_trigrams_delete AFTER DELETE ON "FindingPath" WHEN NOT old."isLong" BEGIN
    DELETE FROM path_trigrams WHERE rowid = old."id";
END;

INSERT INTO "FindingPath" ("pathKey", "isLong") SELECT DISTINCT "pathKey", length("pathKey") > 200 FROM "Finding";
