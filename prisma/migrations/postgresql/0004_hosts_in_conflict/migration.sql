CREATE INDEX "Host_in_conflict" ON "Host"("id") WHERE ("conflict" IS NOT NULL);
