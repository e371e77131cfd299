// The least that a hit can cost.

export default {
	async fetch(request: Request): Promise<Response | undefined> {
		if (request.method === 'GET') return caches.default.match(request.url);
		const { text, headers } = await request.json<{ text: string; headers: Record<string, string> }>();
		await caches.default.put(
			request.url,
			new Response(text, { headers: { ...headers, 'cache-control': 'max-age=3600' } })
		);
		return new Response('stored');
	}
};
