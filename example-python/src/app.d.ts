// `wrangler types` can write this for you.
declare module 'cloudflare:workers' {
	export const env: { API_URL: string; WEBHOOK_SECRET?: string };
}
