// The `own` fixture: an app with Worker code of its own, and the files for it that git should not hold.

import { createProject } from './project.ts';
import { samplesOf } from './samples.ts';

/** Exports `add(i32, i32)`. */
const ADD = Buffer.from(
	'0061736d0100000001070160027f7f017f030201000707010361646400000a09010700200020016a0b',
	'hex'
);

const flavour = (name) => `export const flavour = '${name}'; export * from './sum.js';`;

export function createOwnProject(workspace) {
	return createProject(workspace, 'own', {
		...samplesOf('docs/databases.md'),
		'.dev.vars': 'SECRET=from dev vars',
		'src/lib/add.wasm': ADD,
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
