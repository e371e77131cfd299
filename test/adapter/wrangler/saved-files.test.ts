// The wrangler file, `_headers` and `_redirects` as people save them. build.test.ts takes one of each through a build.

import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, inject, test } from 'vitest';
import { headersFault } from '../../../dist/adapter/build/headers.js';
import { redirectFault } from '../../../dist/adapter/build/redirects.js';
import { readRules } from '../../../dist/adapter/build/rule-file.js';
import { readWranglerFile } from '../../../dist/adapter/wrangler/read.js';
import { write } from '../../support/project.ts';

function save(name, content) {
	const root = mkdtempSync(join(inject('workspace'), 'files-'));
	write(root, { [name]: content });
	return root;
}

function rules(name, content) {
	const root = save(name, content);
	return readRules(name, name === '_headers' ? headersFault : redirectFault, {
		root,
		kit: { files: { assets: join(root, 'static') } }
	});
}

const wrangler = (name, content) => readWranglerFile(join(save(name, content), name));

const PLAIN = {
	'as it is': (text) => text,
	'with a byte-order mark': (text) => `\uFEFF${text}`,
	'with CRLF': (text) => text.replaceAll('\n', '\r\n')
};
const OTHER = {
	'in UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
	'in big-endian UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
	'in Windows-1252': (text) => Buffer.from(text, 'latin1')
};

test.each(Object.entries({ ...PLAIN, ...OTHER }))('rules saved %s are read', (_, saved) => {
	expect(rules('_headers', saved('# é\n/café\n\tX-A: 1\n\n  ! X-B'))).toEqual(['/café', 'X-A: 1', '! X-B']);
	expect(rules('_redirects', saved('/café\t/b\t301 # é'))).toEqual(['/café\t/b\t301 # é']);
});

test.each([
	['_headers', '# A\nX-A: 1', '2: a header needs a path'],
	['_headers', '/a\n\n  X-A 1', '3: write a header as `Name: value`'],
	['_headers', '/a/*/*\n  X-A: 1', '1: a path may have one *'],
	['_redirects', '/a /b\n/my page /b 301', '2: write a rule as `/from /to 301`'],
	['_redirects', '/a /b 404', '1: the status must be 200 or one of'],
	['_redirects', 'https://a.example/ /b', '1: a rule must start with a path']
])('%s with %j gets its name, the line and the cause', (name, content, cause) => {
	expect(() => rules(name, content)).toThrow(`${name} cannot be read at line ${cause}`);
});

describe.each([
	['wrangler.toml', '# é\nname = "app"\n[vars]\n\tA = "café"'],
	['wrangler.jsonc', '// é\n{\n\t"name": "app", "vars": { "A": "café", }\n}']
])('%s', (name, text) => {
	test.each(Object.entries(PLAIN))('saved %s is read', async (_, saved) => {
		expect((await wrangler(name, saved(text))).config.vars).toEqual({ A: 'café' });
	});

	test.each(Object.entries(OTHER))(
		'saved %s, which wrangler would refuse or misread, says so',
		async (_, saved) => {
			await expect(wrangler(name, saved(text))).rejects.toThrow(
				new RegExp(`${name} cannot be read at line \\d: .*Save it as UTF-8`)
			);
		}
	);

	test('with a syntax error gets the line', async () => {
		await expect(wrangler(name, text.replace('"café"', 'café"'))).rejects.toThrow(
			/wrangler\.\w+ cannot be read at line [34]: /
		);
	});
});

test('a name that wrangler would not read says so', async () => {
	await expect(wrangler('wrangler.TOML', 'name = "app"')).rejects.toThrow('End its name with .toml');
});

test.each([
	['cache.enabled = true', true],
	['exports.default = { type = "worker", cache = { enabled = true } }', true],
	['cache.enabled = false\nexports.Pages = { type = "worker", cache = { enabled = true } }', true],
	['previews.cache.enabled = true', true],
	['unsafe.metadata.cache_options.enabled = true', true],
	['env.live.cache.enabled = true', true],
	['env.live.previews.cache.enabled = true', true],
	['env.live.exports.default = { type = "worker", cache = { enabled = true } }', true],
	['cache.enabled = false\nexports.default = { type = "worker", cache = { enabled = false } }', false],
	['vars.cache.enabled = true', false]
])('with %j, that Workers Cache may be on is %s', async (settings, isOn) => {
	expect((await wrangler('wrangler.toml', `name = "app"\n${settings}`)).workersCache).toBe(isOn);
});
