/** Where a piece of data can come from. */
export const TIERS = {
	static: { label: 'Static', meaning: 'Computed once, at build, and served as a file.' },
	cached: {
		label: 'Cached',
		meaning: 'Computed on first use, then served from the Cache API until the next deploy.'
	},
	page: {
		label: 'Cached page',
		meaning: 'Rendered once for everyone, and again after a post calls revalidate().'
	},
	data: {
		label: 'Cached data',
		meaning: 'The page is rendered for you, from data that is kept until revalidate() drops it.'
	},
	request: { label: 'Per request', meaning: 'Computed by the Worker for you alone, each time that you ask.' },
	browser: { label: 'In your browser', meaning: 'Asked for at most once a minute, and kept on your device.' },
	live: {
		label: 'Live',
		meaning: 'Computed once per change in a Durable Object, and pushed to everyone who watches.'
	}
};

export type Tier = keyof typeof TIERS;
