import { createHash } from 'node:crypto';

export interface Card {
	id: number;
	title: string;
	created: Date;
	votes: number;
	voters: Set<string>;
}

/** Cards of about 150 bytes, which share no title or date with those of another `seed`. */
export function makeCards(count: number, seed = ''): Card[] {
	return Array.from({ length: count }, (_, id) => {
		const digest = createHash('md5').update(`${seed} ${id}`).digest();
		const voters = new Set(Array.from({ length: id % 4 }, (__, n) => `user ${seed}${digest[n]}`));
		return {
			id,
			title: `Look into report ${digest.toString('hex')}`,
			created: new Date(Date.UTC(2026, 0) + digest.readUInt32BE()),
			votes: voters.size,
			voters
		};
	});
}

export function vote(card: Card, voter: string): void {
	card.votes++;
	card.voters.add(voter);
}
