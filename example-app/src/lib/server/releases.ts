export interface Release {
	version: string;
	title: string;
	changes: string[];
}

/** Newest first. */
export const releases: [Release, ...Release[]] = [
	{
		version: '1.2',
		title: 'A poll beside the board',
		changes: [
			'Answer a question and watch the result move.',
			'Your answer stays private: others see only the totals.'
		]
	},
	{
		version: '1.1',
		title: 'Votes that update as you watch',
		changes: [
			'Cards and votes change on every open screen at once.',
			'The board says when it has lost its connection.'
		]
	},
	{
		version: '1.0',
		title: 'The first board',
		changes: [
			'Suggest an idea, and move it from Ideas to Shipped.',
			'The theme follows your system, light or dark.'
		]
	}
];
