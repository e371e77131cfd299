declare namespace App {
	interface Locals {
		user: string | undefined;
	}
}

declare namespace Cloudflare {
	interface Env {
		DB: D1Database;
		BELL: DurableObjectNamespace<import('../floors/broadcast.ts').Bell>;
	}
}
