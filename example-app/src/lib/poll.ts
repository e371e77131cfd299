export const QUESTION = 'Where should updates reach you?';

export const ANSWERS = ['Email', 'A feed', 'Team chat'] as const;

export type Answer = (typeof ANSWERS)[number];

/** How long a round may last, in seconds. */
export const ROUNDS = { '3 seconds': 3, '1 minute': 60, '1 hour': 3600, '1 day': 86_400 };

/** What one person sees of the poll. */
export interface PollView {
	/** In the order of `ANSWERS`. */
	counts: number[];
	mine: Answer | null;
	closesAt: number | null;
	closed: boolean;
}

/** The poll as it will be once the viewer's answer has counted. */
export function withAnswer(poll: PollView, mine: Answer): PollView {
	if (poll.closed) return poll;
	const counts = ANSWERS.map(
		(answer, index) => poll.counts[index] + Number(answer === mine) - Number(answer === poll.mine)
	);
	return { ...poll, counts, mine };
}
