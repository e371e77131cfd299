// A board in Cloudflare's agents SDK. The SDK takes 90 MB, so it is installed here when the benchmark runs, and
// this file is JavaScript because its types are not there to check against.

import { Agent, routeAgentRequest } from 'agents';

export class Board extends Agent {
	initialState = { cards: [] };

	async onRequest(request) {
		const body = await request.json();
		if (request.method === 'PUT') {
			this.setState({ cards: body });
		} else {
			const [id, voter] = body;
			const vote = (card) => ({ ...card, votes: card.votes + 1, voters: [...card.voters, voter] });
			this.setState({ cards: this.state.cards.map((card) => (card.id === id ? vote(card) : card)) });
		}
		return new Response('written');
	}
}

export default { fetch: (request, env) => routeAgentRequest(request, env) };
