-- What a small script does, the commonest first. link/list-functions runs it to see which code that takes.
CREATE TABLE author (
  id INT PRIMARY KEY,
  email VARCHAR(80) NOT NULL UNIQUE,
  born INT CHECK (born BETWEEN 1000 AND 3000)
);
CREATE TABLE book (
  id INT PRIMARY KEY,
  author_id INT NOT NULL,
  title VARCHAR(200),
  pages INT NOT NULL,
  CHECK (pages > 0 AND pages <= 9000),
  FOREIGN KEY (author_id) REFERENCES author (id) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX book_author ON book (author_id);
INSERT INTO author VALUES (1, 'ann@example.org', 1950);
INSERT INTO book VALUES (1, 1, NULL, 120);
SELECT COUNT(*), SUM(pages) FROM book;

CREATE TABLE sale (id BIGINT PRIMARY KEY AUTO_INCREMENT, price DECIMAL(6,2) DEFAULT 0, made DATETIME);
BEGIN;
INSERT INTO sale (price, made) VALUES (9.50, '2020-01-02 03:04:05'), (12, NULL);
COMMIT;
UPDATE book SET pages = pages + 1 WHERE id = 1;
SELECT title, email FROM book JOIN author ON author.id = author_id WHERE pages > 1 ORDER BY title;
DELETE FROM author WHERE id = 1;
