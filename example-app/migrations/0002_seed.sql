INSERT INTO cards (title, stage) VALUES
	('Comments on cards', 'idea'),
	('An email when a card you voted for ships', 'idea'),
	('Export the board as CSV', 'idea'),
	('Merge cards that say the same thing', 'planned'),
	('Labels, and a filter for them', 'planned'),
	('A dark theme', 'shipped'),
	('Votes that update as you watch', 'shipped');
