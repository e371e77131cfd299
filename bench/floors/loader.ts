// Runs the uploaded code in a new isolate for each request.

let code: string;

export default {
	async fetch(request: Request, env: { LOADER: WorkerLoader }): Promise<Response> {
		if (request.method === 'PUT') return new Response((code = await request.text()) && 'kept');
		const source = {
			compatibilityDate: '2026-12-01',
			mainModule: 'worker.js',
			modules: { 'worker.js': `${code}\n// ${crypto.randomUUID()}` },
			globalOutbound: null
		};
		return env.LOADER.get(crypto.randomUUID(), () => source)
			.getEntrypoint()
			.fetch(request);
	}
};
