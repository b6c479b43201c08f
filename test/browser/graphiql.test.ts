/** GraphiQL on the example app, from the built package, in headless Chromium. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dynagraph, folder, ROOT, URL_PRINTED } from '../cli/folder.js';
import { post } from '../server/client.js';
import { openBrowser, screenshot } from './browser.js';

test('GraphiQL shows the docs, runs the invoice mutation and completes a field', async () => {
  const config = join(ROOT, 'schema/dynagraph.config.ts');
  const dev = dynagraph(folder().path, ['dev', '--port', '0', '--config', config]);
  const url = await dev.printed(URL_PRINTED);

  const { openTab, requested, complaints } = await openBrowser({ width: 1720, height: 960 });
  const page = await openTab(url);

  await page.getByRole('button', { name: 'Show Documentation Explorer' }).click();
  const docs = page.locator('.graphiql-doc-explorer');
  await docs.getByRole('link', { name: 'Mutation', exact: true }).first().click();
  await docs.getByRole('link', { name: 'createInvoice', exact: true }).click();
  expect(await docs.locator('.graphiql-markdown-description').first().innerText()).toMatch(/\w/);

  await page.locator('.graphiql-execute-button').click();
  await page
    .getByRole('menuitem', { name: /Invoice/ })
    .first()
    .click();
  const editor = (selector) => page.locator(`${selector} .CodeMirror`).first();
  await editor('.result-window').getByText('"errors"').waitFor();
  const result = await editor('.result-window').evaluate((shown) => shown.CodeMirror.getValue());
  const { data, errors } = JSON.parse(result);
  expect(errors).toBeUndefined();
  expect(data.createInvoice.errors).toContainEqual(
    expect.objectContaining({ attribute: expect.stringMatching(/^\w+\[\d\]\.\w+$/) }),
  );
  if (process.env.SAVE_SCREENSHOT) {
    await editor('.graphiql-query-editor').evaluate(({ CodeMirror: shown }) => {
      const line =
        shown
          .getValue()
          .split(/^mutation Invoice/m)[0]
          .split('\n').length - 2;
      shown.scrollTo(0, shown.heightAtLine(line, 'local'));
    });
    await page.screenshot({ path: join(ROOT, 'docs/graphiql.png') });
  }

  await page.getByRole('button', { name: /New tab/ }).click();
  await editor('.graphiql-query-editor').click();
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.type('{ artis', { delay: 30 });
  await page.locator('.CodeMirror-hint').getByText('artists', { exact: true }).click();
  expect(await editor('.graphiql-query-editor').innerText()).toContain('{ artists');

  const origin = new URL(url).origin;
  expect(requested).toContain(`${url}?asset=graphiql.js`);
  expect(requested.filter((each) => !each.startsWith(`${origin}/`))).toEqual([]);
  expect(complaints).toEqual([]);
});

test('GraphiQL shows a change arrive, for the user in its headers', async () => {
  const { path } = folder({
    'dynagraph.config.ts': `import { allow, model, t } from 'dynagraph';
      const Note = model('Note', {
        attributes: { text: t.string(), ownerId: t.string() },
        operations: { subscribe: true },
        access: [allow.owner('ownerId')],
      });
      const examples = 'subscription {\\n  noteChanged {\\n    action\\n    note { text ownerId }\\n  }\\n}';
      export default { models: [Note], dev: { examples } };`,
  });
  const url = await dynagraph(path, ['dev', '--port', '0']).printed(URL_PRINTED);
  const { openTab, complaints } = await openBrowser({ width: 1200, height: 600 });
  const page = await openTab(url);
  const result = page.locator('.result-window');
  const write = (user, text) =>
    post(url, `mutation { createNote(input: { text: "${text}" }) { note { id } } }`, {
      headers: { 'x-dev-user': user },
    });

  await page.locator('.graphiql-editor-tool .CodeMirror:visible').click();
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.insertText('{ "x-dev-user": "ada" }');
  await page.locator('.graphiql-execute-button').click();
  await result.getByText('SYNC').waitFor();
  await write('ada', 'For Ada');
  await result.getByText('For Ada').waitFor();
  expect(await result.innerText()).toContain('ADDED');
  await screenshot(page, 'graphiql-subscription.png');

  const stopped = page.waitForEvent('requestfailed');
  await page.locator('.graphiql-execute-button').click();
  expect((await stopped).postData()).toContain('noteChanged');
  expect(complaints).toEqual([]);
});
