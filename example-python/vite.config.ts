import { sveltekit } from '@sveltejs/kit/vite';
import edge from 'sveltekit-adapter-edge';
import { defineConfig } from 'vite';

export default defineConfig({
	plugins: [
		sveltekit({
			adapter: edge(),
			experimental: { remoteFunctions: true },
			compilerOptions: { experimental: { async: true } }
		})
	]
});
