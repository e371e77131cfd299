CREATE TABLE news (
	id INTEGER PRIMARY KEY AUTOINCREMENT,
	body TEXT NOT NULL,
	author_id INTEGER REFERENCES visitors (id)
);

INSERT INTO news (body) VALUES
	('The board is open. Tell us what to build.'),
	('Labels are next. They should ship with 1.3.');
