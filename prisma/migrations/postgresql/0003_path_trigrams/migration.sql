CREATE TABLE "FindingPath" (
    "id" BIGSERIAL NOT NULL,
    "pathKey" TEXT COLLATE "C" NOT NULL,
    "isLong" BOOLEAN NOT NULL,

    CONSTRAINT "FindingPath_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "FindingPath_pathKey_key" ON "FindingPath"("pathKey");
CREATE INDEX "FindingPath_isLong_idx" ON "FindingPath"("isLong");

INSERT INTO "FindingPath" ("pathKey", "isLong") SELECT DISTINCT "pathKey", length("pathKey") > 200 FROM "Finding";

-- Without the extension, or the right to create it, a search gives the same answer more slowly.
DO $$ BEGIN
    CREATE EXTENSION IF NOT EXISTS pg_trgm;
    EXECUTE format(
        'CREATE INDEX path_trigrams ON "FindingPath" USING gin ("pathKey" %s.gin_trgm_ops)',
        (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'pg_trgm')
    );
EXCEPTION WHEN insufficient_privilege OR undefined_file OR feature_not_supported OR undefined_object THEN
    RAISE WARNING 'pg_trgm cannot be used, so searches for part of a path are slower: %', SQLERRM;
END $$;
