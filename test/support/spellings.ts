// The many ways to write one wrangler file. `pick` chooses one of its arguments.

const isTable = (value) => typeof value === 'object' && !Array.isArray(value);

/** Comments that look like what a patcher searches for. */
const REMARKS = ['é', '[assets]', 'main = "x"', '], }', '"compatibility_flags": [', "it's, $& $1"];

function saved(text, pick) {
	return pick('', '\uFEFF') + (text + pick('', '\n', '\n\n')).replaceAll('\n', pick('\n', '\r\n'));
}

export function asToml(settings, pick) {
	const indent = pick('', '  ', '\t');
	const remark = () => pick('', '', ` # ${pick(...REMARKS)}`);
	const key = (...names) =>
		names
			.map((name) => pick(/^\w+$/.test(name) ? name : `"${name}"`, `"${name}"`, `'${name}'`))
			.join(pick('.', ' . '));

	function inline(value) {
		if (typeof value === 'string') return pick(`"${value}"`, `'${value}'`, `"""\n${value}"""`);
		if (isTable(value))
			return `{${pick(' ', '')}${Object.entries(value)
				.flatMap((entry) => pairs([], ...entry))
				.join(', ')} }`;
		if (!Array.isArray(value)) return String(value);

		const comma = (n) => (n < value.length - 1 ? ',' : pick('', ','));
		if (pick(true, false)) return `[${value.map((item, n) => inline(item) + comma(n)).join(' ')}]`;
		return `[${remark()}\n${value.map((item, n) => `\t${inline(item)}${comma(n)}${remark()}\n`).join('')}${pick('', '\t# last\n')}]`;
	}

	function pairs(above, name, value) {
		const isDotted = isTable(value) && Object.keys(value).length > 0 && pick(true, false);
		if (isDotted) return Object.entries(value).flatMap((entry) => pairs([...above, name], ...entry));
		return [`${key(...above, name)}${pick(' = ', '=')}${inline(value)}`];
	}

	function section(table, path, header) {
		const [lines, below] = [[], []];
		for (const [name, value] of Object.entries(table)) {
			const at = [...path, name];
			const hasHeader = isTable([value].flat()[0]) && pick(true, false);
			if (!hasHeader) lines.push(...pairs([], name, value).map((pair) => indent + pair + remark()));
			else if (isTable(value)) below.push(...section(value, at, `[${pick('', ' ')}${key(...at)}]`));
			else below.push(...value.flatMap((item) => section(item, at, `[[${key(...at)}]]`)));
		}
		const isImplied = !header || (lines.length === 0 && below.length > 0 && pick(true, false));
		return [...(isImplied ? [] : [remark(), header + remark()]), ...lines, ...below];
	}

	return saved(pick('', '#:schema ./schema.json\n') + section(settings, []).join('\n'), pick);
}

export function asJsonc(settings, pick) {
	const step = pick('\t', '  ', '    ');
	const block = () => pick('', '', ` /* ${pick(...REMARKS)} */`);
	const remark = () => pick(block(), ` // ${pick(...REMARKS)}`);

	function spell(value, indent) {
		if (typeof value !== 'object') return JSON.stringify(value);
		const [open, close] = isTable(value) ? '{}' : '[]';
		const entries = Object.entries(value).map(([name, inner], n, all) => {
			const comma = n < all.length - 1 ? ',' : pick('', ',');
			return `${isTable(value) ? `"${name}": ` : ''}${spell(inner, indent + step)}${block()}${comma}`;
		});
		if (pick(false, false, true)) return open + entries.join(' ') + block() + close;
		return `${open}${remark()}\n${entries.map((entry) => `${indent}${step}${entry}${remark()}\n`).join('')}${indent}${close}`;
	}

	return saved(pick('', '/**\n * About\n */\n', '// { }\n') + spell(settings, ''), pick);
}
