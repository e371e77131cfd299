// The `own` fixture: an app with Worker code of its own, and the files for it that git should not hold.

import { createProject } from './project.ts';
import { samplesOf } from './samples.ts';

/** Exports `add(i32, i32)`. */
const ADD = Buffer.from(
	'0061736d0100000001070160027f7f017f030201000707010361646400000a09010700200020016a0b',
	'hex'
);

/** Imports `factor()` from `./scale.js`, and exports `scale(i32)` and the global `base`, which is 7. */
const SCALE = Buffer.from(
	'0061736d01000000010a026000017f60017f017f0215010a2e2f7363616c652e6a7306666163746f720000030201010606017f0041070b071002057363616c650001046261736503000a09010700200010006c0b',
	'hex'
);

/** The same, but its import is from `./other.js`, which does not exist. */
const UNLINKED = Buffer.from(SCALE.toString('latin1').replace('./scale.js', './other.js'), 'latin1');

const BYTES = Buffer.from([0, 255, 128]);

function inPackage(name, manifest, files) {
	const all = {
		'package.json': JSON.stringify({ name, type: 'module', main: 'index.js', ...manifest }),
		...files
	};
	return Object.fromEntries(
		Object.entries(all).map(([path, text]) => [`node_modules/${name}/${path}`, text])
	);
}

/** Each comes twice: as `external-…`, and as `bundled-…`, which the Vite config lists in `noExternal`. */
const packages = (kind) => ({
	...inPackage(
		`${kind}-files`,
		{},
		{
			'index.js': `import sql from './a.sql'; import txt from './a.txt'; import html from './a.html';
				import bin from './a.bin'; import query from './a.graphql';
				export default [sql, txt, html, [...new Uint8Array(bin)], query];`,
			'a.sql': 'SELECT 1',
			'a.txt': 'text',
			'a.html': '<p>',
			'a.bin': BYTES,
			'a.graphql': '{ id }'
		}
	),
	...inPackage(
		`${kind}-node-first`,
		{ exports: { node: './node.js', workerd: './workerd.js', default: './workerd.js' } },
		{ 'node.js': "export default 'node';", 'workerd.js': "export default 'workerd';" }
	),
	// What wasm-bindgen writes for bundlers, behind another package.
	...inPackage(
		`${kind}-wrapper`,
		{ dependencies: { [`${kind}-bindgen`]: '*' } },
		{ 'index.js': `export * from '${kind}-bindgen';` }
	),
	...inPackage(
		`${kind}-bindgen`,
		{ exports: { node: './node.js', default: './index.js' }, browser: { './load.js': './load.browser.js' } },
		{
			'node.js': "throw new Error('This entry reads the disk.');",
			'index.js': "import './load.js'; export { triple } from './scale.js';",
			'load.js': "import './node.js';",
			'load.browser.js':
				"import * as wasm from './scale.wasm'; import { setWasm } from './scale.js'; setWasm(wasm);",
			'scale.js': `let wasm; export function setWasm(value) { wasm = value; }
				export function factor() { return 3; } export const triple = (n) => wasm.scale(n + wasm.base.value);`,
			'scale.wasm': SCALE
		}
	),
	...inPackage(
		`${kind}-wasm`,
		{ exports: { '.': './index.js', './vite': './vite.js', './binary': './add.wasm' } },
		{
			'index.js': `import compiled from './add.wasm?module';
				export default async () => [compiled, (await import('./add.wasm')).default];`,
			'vite.js': `import init from './add.wasm?init'; import source compiled from './add.wasm';
				export default async () => [await init(), new WebAssembly.Instance(compiled)];`,
			'add.wasm': ADD
		}
	)
});

const flavour = (name) => `export const flavour = '${name}'; export * from './sum.js';`;

export function createOwnProject(workspace) {
	return createProject(workspace, 'own', {
		...samplesOf('docs/databases.md'),
		'.dev.vars': 'SECRET=from dev vars',
		...packages('external'),
		...packages('bundled'),
		'src/lib/add.wasm': ADD,
		'src/lib/server/imports/scale.wasm': SCALE,
		'src/lib/server/imports/unlinked.wasm': UNLINKED,
		'src/lib/server/imports/a.bin': BYTES,
		'src/lib/server/imports/a.ttf': BYTES,
		'src/lib/server/imports/a.html': '<script>import.meta.env</script>',
		'src/lib/server/imports/a.graphql': '{ "quoted" `${id}` }',
		'src/lib/server/imports/a.split.sql': 'BEGIN;COMMIT',
		'src/lib/server/imports/a.txt': 'text',
		// oxfmt cannot read a source phase import.
		'src/lib/server/imports/source.js':
			"import source compiled from '#lib/add.wasm'; export default compiled;",
		...inPackage(
			'commonjs',
			{ type: 'commonjs' },
			{
				'index.js': `const { EventEmitter } = require('node:events');
					module.exports = [require('path').posix.sep, typeof EventEmitter, require('legacy'), typeof require];`
			}
		),
		...inPackage(
			'bundled-shims',
			{},
			{
				'index.js': `import { createRequire } from 'node:module'; import { fileURLToPath } from 'node:url';
					const __filename = fileURLToPath(import.meta.url);
					export default [typeof __filename, createRequire(import.meta.url)('node:path').posix.sep];`
			}
		),
		'node_modules/native/package.json': JSON.stringify({
			name: 'native',
			type: 'module',
			exports: { workerd: './workerd.js', default: './node.js' }
		}),
		'node_modules/native/workerd.js': `import 'cloudflare:workers'; ${flavour('workerd')}`,
		'node_modules/native/node.js': flavour('node'),
		'node_modules/native/sum.js':
			"import add from './add.wasm'; export const sum = new WebAssembly.Instance(add).exports.add;",
		'node_modules/native/add.wasm': ADD,
		'node_modules/legacy/package.json': '{ "name": "legacy" }',
		'node_modules/legacy/index.js': "module.exports = require('path').posix.join('common', 'js');"
	});
}
