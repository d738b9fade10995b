-- What a small script does. link/list-functions runs it to see which code that takes.
CREATE TABLE author (
  id INT PRIMARY KEY AUTO_INCREMENT,
  email VARCHAR(80) NOT NULL UNIQUE,
  born INT CHECK (born BETWEEN 1000 AND 3000)
);
CREATE TABLE book (
  id INT PRIMARY KEY,
  author_id INT NOT NULL,
  title VARCHAR(200) DEFAULT NULL,
  price DECIMAL(6,2),
  pages INT NOT NULL,
  added DATETIME,
  CHECK (pages > 0 AND price >= 0),
  FOREIGN KEY (author_id) REFERENCES author (id) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX book_author ON book (author_id);
BEGIN;
INSERT INTO author VALUES (1, 'ann@example.org', 1950), (2, 'bo@example.org', NULL);
INSERT INTO book VALUES (1, 1, 'First', 9.50, 120, '2020-01-02 03:04:05');
INSERT INTO book (id, author_id, pages) VALUES (2, 2, 300);
COMMIT;
UPDATE book SET pages = pages + 1 WHERE id = 1;
DELETE FROM author WHERE id = 2;
SELECT COUNT(*), SUM(pages) FROM book;
SELECT title, email FROM book JOIN author ON author.id = author_id WHERE price > 1 ORDER BY title;
