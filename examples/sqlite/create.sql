-- 200,000 users of 300 bytes each, and an index of their names.
DROP TABLE IF EXISTS users;
CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT, profile BLOB);
INSERT INTO users SELECT value, printf('user%08x', value * 2654435761 % 4294967296), zeroblob(300)
  FROM generate_series(1, 200000);
CREATE INDEX users_by_name ON users (name);
