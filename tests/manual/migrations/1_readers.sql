CREATE TABLE readers (email text PRIMARY KEY);
