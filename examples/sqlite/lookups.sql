-- Looks users up by name, twice. The first query brings the database into SQLite's page cache, on the heap.
PRAGMA cache_size = -200000;
SELECT sum(profile = zeroblob(300)) FROM generate_series(1, 40000) CROSS JOIN users
  ON name = printf('user%08x', (1 + value * 7919 % (SELECT max(id) FROM users)) * 2654435761 % 4294967296);
SELECT sum(profile = zeroblob(300)) FROM generate_series(1, 10000) CROSS JOIN users
  ON name = printf('user%08x', (1 + value * 104729 % (SELECT max(id) FROM users)) * 2654435761 % 4294967296);
