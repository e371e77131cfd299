CREATE TABLE visitors (
	id INTEGER PRIMARY KEY AUTOINCREMENT,
	name TEXT NOT NULL
);

CREATE TABLE sessions (
	token TEXT PRIMARY KEY,
	visitor_id INTEGER NOT NULL REFERENCES visitors (id),
	expires_at INTEGER NOT NULL
);

CREATE TABLE cards (
	id INTEGER PRIMARY KEY AUTOINCREMENT,
	title TEXT NOT NULL,
	stage TEXT NOT NULL DEFAULT 'idea' CHECK (stage IN ('idea', 'planned', 'shipped')),
	author_id INTEGER REFERENCES visitors (id)
);

CREATE TABLE votes (
	card_id INTEGER NOT NULL REFERENCES cards (id),
	visitor_id INTEGER NOT NULL REFERENCES visitors (id),
	PRIMARY KEY (card_id, visitor_id)
);

CREATE INDEX votes_by_visitor ON votes (visitor_id);
