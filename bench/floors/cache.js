// The least that a hit can cost.

export default {
	async fetch(request) {
		if (request.method === 'GET') return caches.default.match(request.url);
		await caches.default.put(
			request.url,
			new Response(await request.text(), { headers: { 'cache-control': 'max-age=3600' } })
		);
		return new Response('stored');
	}
};
