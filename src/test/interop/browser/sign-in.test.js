// Signing in at a real OpenID provider, to a gateway with grants behind a proxy that adds a path prefix.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';

import { after, test } from 'node:test';
import { newFolder, startGatewayOn } from '../gateway.js';
import { startIdentityProvider } from '../identity-provider.js';
import { checkLooks, open } from './chromium.js';
import {
  click,
  download,
  drawnIds,
  eventually,
  field,
  rows,
  runInGraphiQl,
  see,
  signIn,
  total,
} from './pages.js';
import { Log, MARKUP, now, startPlatform } from './platform.js';
import { startProxy } from './proxy.js';

const log = new Log(40);
const addHidden = (second, fields) =>
  log.add(second, { project_ids: ['project-1'], dataset_ids: [], ...fields });
for (let i = 0; i < 10; i++) addHidden(now() - 5000 - i);
log.add(now() - 3000, { note: 'Synthetic details' });
const isGranted = ({ project_ids }) => project_ids[0] === 'project-0';

const accounts = {
  auditor: { name: 'Synthetic Auditor', claims: { roles: ['audit:read'] } },
  lead: { name: MARKUP, claims: { audit_projects: ['project-0'] } },
  analyst: { name: 'Synthetic Analyst', claims: { roles: ['analysts'] } },
  outsider: { name: 'Synthetic Outsider', claims: { roles: [] } },
};
const proxy = await startProxy('/tools/audit');
const redirectUri = `${proxy.url}/login/oauth2/code/company`;
const provider = await startIdentityProvider(accounts, [redirectUri]);

const folder = newFolder();
const client = '--spring.security.oauth2.client.registration.company';
const gateway = await startGatewayOn(
  await startPlatform(new Map([['service', log]])),
  '--audit.upstream.token=service',
  `--audit.index.path=${folder}`,
  '--audit.live.poll-interval=200ms',
  '--audit.access.tokens=synthetic-token',
  '--audit.access.projects-claim=audit_projects',
  '--audit.access.grants.analysts.authorities=analysts',
  '--audit.access.grants.analysts.project-ids=project-0',
  '--audit.access.grants.analysts.personal-data=false',
  ...provider.jwtSettings,
  '--spring.security.oauth2.resourceserver.jwt.authorities-claim-name=roles',
  `${client}.client-id=viewer`,
  `${client}.client-secret=synthetic`,
  `${client}.scope=profile,audit`,
  `${client}.redirect-uri=${redirectUri}`,
  '--spring.graphql.cors.allowed-origin-patterns=*',
  '--spring.graphql.cors.allow-credentials=true',
);
proxy.leadTo(gateway.origin);

/** Another origin of the same site, so the browser sends the cookie with its requests. */
const neighbour = createServer((_, response) => response.end('A neighbour'));
await once(neighbour.listen(0, '127.0.0.1'), 'listening');
after(() => neighbour.close().closeAllConnections());
const neighbourUrl = `http://127.0.0.1:${neighbour.address().port}`;

const openPage = (t, path) =>
  open(t, `${proxy.url}/${path}`, { alsoAsks: [provider.issuer, neighbourUrl] });

async function signInAs(page, account) {
  await click(page, 'Sign in');
  await field(page, 'Account').fill(account);
  await click(page, 'Continue');
}

async function signedIn(t, account, path = 'viewer') {
  const page = await openPage(t, path);
  await signInAs(page, account);
  await see(page, `Signed in as ${accounts[account].name}`);
  return page;
}

async function newTab(page, path) {
  const tab = await page.context().newPage();
  await tab.goto(`${proxy.url}/${path}`);
  return tab;
}

const linkTo = (query) => `graphiql#${new URLSearchParams({ query })}`;

function shortenTokens(t) {
  provider.secondsToLive = 4;
  t.after(() => (provider.secondsToLive = 600));
}

test('a link survives the sign-in and a reload, and no token reaches a URL or storage', async (t) => {
  const link = `viewer?search=${encodeURIComponent('zoë "set 1"')}&zone=local`;
  const page = await openPage(t, link);
  const urls = [];
  page.on('request', (request) => urls.push(request.url()));
  await field(page, 'Token').waitFor();
  await checkLooks(page, 'sign-in');

  await signInAs(page, 'auditor');
  await see(page, 'Signed in as Synthetic Auditor, with the whole log');
  assert.equal(page.url(), `${proxy.url}/${link}`);
  const expected = log.newestIds(
    (event) => event.actor_user_id === 'user-1' && event.dataset_ids[0]?.startsWith('dataset-1'),
  );
  await eventually(() => drawnIds(page), expected);

  const { logins } = provider;
  await page.reload();
  await eventually(() => drawnIds(page), expected);
  assert.equal((await download(page, 'Events as JSON Lines')).lines.length, expected.length);
  assert.equal(provider.logins, logins);

  const { cookies, origins } = await page.context().storageState({ indexedDB: true });
  assert.deepEqual([origins, await page.evaluate('sessionStorage.length')], [[], 0]);
  assert.deepEqual(
    cookies
      .filter(({ domain }) => domain === '127.0.0.1')
      .map(({ name, path, expires, httpOnly }) => [name, path, expires, httpOnly]),
    [['AUDIT_SESSION', '/tools/audit/', -1, true]],
  );
  const exposed = JSON.stringify([urls, cookies, gateway.output]);
  assert.equal(provider.issued.length, 3);
  assert.deepEqual(
    provider.issued.filter((token) => exposed.includes(token)),
    [],
  );
});

test('a team is told whose log it sees', async (t) => {
  const page = await signedIn(t, 'lead');

  await see(page, 'The log of one project');
  await see(page, 'You see only the events of synthetic.');
  assert.equal(await total(page), log.newestIds(isGranted).length);
  assert.equal(await page.locator('main :is(img, b)').count(), 0);
  await checkLooks(page, 'team');
  await rows(page)
    .first()
    .getByText('Dataset exported')
    .or(rows(page).first().getByText('Datasets listed'))
    .click();
  await see(page.getByRole('dialog'), 'Any details are hidden from you');
});

test('with no personal data, actors are ids that can still be picked', async (t) => {
  const page = await signedIn(t, 'analyst');

  await see(page, 'names and emails, and events’ details, are hidden');
  await see(page.getByRole('list', { name: 'Top actors' }), 'user-1');
  await field(page, 'Actor').click();
  await see(page, 'Names are hidden from you');
  await checkLooks(page, 'no-names');
  await page.getByRole('option', { name: 'user-1' }).click();

  await eventually(
    () => total(page),
    log.newestIds((event) => isGranted(event) && event.actor_user_id === 'user-1').length,
  );
  assert.doesNotMatch(await page.locator('main').textContent(), /Zoë|@synthetic/);
});

test('renewing the token loses neither the view nor an event of Live', async (t) => {
  shortenTokens(t);
  const page = await signedIn(t, 'lead', 'viewer?live=true&eventTypes=news');
  await see(page, 'Watching for new events');
  await field(page, 'Actor').fill('still typing');
  let subscriptions = 0;
  page.on('request', (request) => request.postData()?.includes('ViewerLive') && subscriptions++);

  const news = setInterval(() => log.add(now(), { event_type: 'news' }), 700);
  t.after(() => clearInterval(news));
  await eventually(() => subscriptions >= 3, true);
  clearInterval(news);

  await eventually(
    () => total(page),
    log.newestIds(({ event_type }) => event_type === 'news').length,
  );
  await eventually(
    () => drawnIds(page),
    log.newestIds(({ event_type }) => event_type === 'news'),
  );
  assert.equal(await field(page, 'Actor').inputValue(), 'still typing');
  assert.equal(await page.getByRole('alert').count(), 0);
});

test('while the provider is down the page says so, asks calmly, and then goes on', async (t) => {
  shortenTokens(t);
  const page = await signedIn(t, 'lead', 'viewer?live=true&eventTypes=missed');
  await see(page, 'Watching for new events');
  let renewals = 0;
  page.on('request', (request) => request.url().endsWith('/session/token') && renewals++);

  provider.isDown = true;
  t.after(() => (provider.isDown = false));
  await see(page, 'A problem with your sign-in');
  await see(page, 'Reconnecting');
  await see(page, 'The log of one project');
  const missed = log.add(now(), { event_type: 'missed' });
  provider.isDown = false;

  await eventually(() => drawnIds(page), [missed.event_id]);
  assert.ok(renewals < 15, `${renewals}`);
});

test('when the provider ends a sign-in, the data leaves the screen and the link stays', async (t) => {
  shortenTokens(t);
  accounts.leaver = { ...accounts.lead, name: 'Synthetic Leaver' };
  const page = await signedIn(t, 'leaver', 'viewer?search=set');
  await rows(page).first().waitFor();

  delete accounts.leaver;

  await see(page, 'Your sign-in has ended');
  assert.deepEqual([await rows(page).count(), page.url()], [0, `${proxy.url}/viewer?search=set`]);
});

test('after a sign-out the provider asks who it is, until a sign-in succeeds', async (t) => {
  const page = await signedIn(t, 'auditor');
  const otherTab = await newTab(page, 'viewer');
  await rows(otherTab).first().waitFor();

  await click(page, 'Sign out');
  await field(otherTab, 'Token').waitFor();
  await page.reload();
  await click(page, 'Sign in');
  await click(page, 'Cancel');
  await click(page, 'Sign in');
  await field(page, 'Account').waitFor();
  const graphiQl = await newTab(page, 'graphiql');
  await click(graphiQl, 'Sign in');
  await field(graphiQl, 'Account').waitFor();

  // With no session cookie, this is as if the browser or the gateway had restarted.
  const lasting = (await page.context().cookies(`${proxy.url}/`)).filter(
    ({ expires }) => expires > now() + 300 * 86_400,
  );
  await page.context().clearCookies({ domain: '127.0.0.1' });
  await page.context().addCookies(lasting);
  await page.goto(`${proxy.url}/oauth2/authorization/company`);
  await field(page, 'Account').fill('analyst');
  await click(page, 'Continue');
  await see(page, 'Signed in as Synthetic Analyst');

  await page.context().clearCookies({ name: 'AUDIT_SESSION' });
  await page.reload();
  await click(page, 'Sign in');
  await see(page, 'Signed in as Synthetic Analyst');
});

test('signing out needs no network, and holds once the network is back', async (t) => {
  const page = await signedIn(t, 'auditor');
  const otherTab = await newTab(page, 'viewer');
  await rows(otherTab).first().waitFor();
  await rows(page).first().waitFor();

  await page.context().setOffline(true);
  await click(page, 'Sign out');
  await see(page, 'It will end your session when this browser next reaches it');
  await field(otherTab, 'Token').waitFor();
  assert.deepEqual([await rows(page).count(), await rows(otherTab).count()], [0, 0]);
  await checkLooks(page, 'signed-out-offline');

  await page.context().setOffline(false);
  await page.reload();
  await signInAs(page, 'lead');
  await see(page, 'The log of one project');
});

test('when a role is narrowed or widened, all is loaded again', async (t) => {
  shortenTokens(t);
  const name = 'Synthetic Mover';
  const giveRoleOf = (other) => (accounts.mover = { name, claims: accounts[other].claims });
  const isSample = ({ event_type }) => event_type === 'sample';
  const shown = log.add(now() - 2, { event_type: 'sample', actor_user_id: 'user-1' });
  const hidden = addHidden(now() - 1, { event_type: 'sample' });
  giveRoleOf('auditor');
  const page = await signedIn(t, 'mover', 'viewer?live=true&eventTypes=sample');
  const graphiQl = await newTab(page, linkTo('{ auditCaller { name } }'));
  await runInGraphiQl(graphiQl, '"jwt:mover"');
  await field(page, 'Actor').click();
  await page.getByRole('option', { name: 'Synthetic Zoë' }).waitFor();
  await page.keyboard.press('Escape');
  await page.locator(`[data-event-id="${hidden.event_id}"]`).getByText('Sample').click();
  await see(page.getByRole('dialog'), 'project-1');

  giveRoleOf('analyst');
  await see(page.getByRole('dialog'), 'The log has no event with the id');
  await graphiQl.locator('.result-window', { hasText: 'jwt:' }).waitFor({ state: 'detached' });
  await click(page, 'Close');
  assert.deepEqual([await total(page), await drawnIds(page)], [1, [shown.event_id]]);
  await field(page, 'Actor').click();
  await page.getByRole('option', { name: 'user-1' }).waitFor();
  assert.doesNotMatch(await page.locator('main').textContent(), /Zoë|@synthetic/);
  addHidden(now(), { event_type: 'sample' });
  const news = log.add(now(), { event_type: 'sample' });
  await eventually(() => drawnIds(page), [news.event_id, shown.event_id]);

  giveRoleOf('outsider');
  await see(page, 'You have no access to this log');
  giveRoleOf('auditor');
  await eventually(() => drawnIds(page), log.newestIds(isSample));
  assert.equal(await total(page), 4);
  await see(rows(page), 'Synthetic Zoë');
});

test('if the gateway cannot say what a renewed token may see, all is loaded again', async (t) => {
  shortenTokens(t);
  accounts.mover = { ...accounts.auditor, name: 'Synthetic Mover' };
  const page = await signedIn(t, 'mover');
  await see(page, 'with the whole log');
  await page.route('**/graphql', (route) =>
    route.request().postData().includes('ViewerCaller') ? route.abort() : route.continue(),
  );
  accounts.mover.claims = accounts.lead.claims;

  await see(page, 'This may be only part of the log');
  await eventually(() => total(page), log.newestIds(isGranted).length);
});

test('when a pasted token comes to see less, all is loaded again', async (t) => {
  const page = await openPage(t, 'viewer');
  await signIn(page, 'synthetic-token');
  await see(page, 'Using a pasted token, with the whole log');
  await see(rows(page), 'Synthetic Zoë');

  // The page cannot tell this from a restart of the gateway with other grants.
  const authorization = `Bearer ${await provider.tokenFor('analyst')}`;
  await page.route('**/graphql', (route) =>
    route.continue({ headers: { ...route.request().headers(), authorization } }),
  );
  await click(page, 'Refresh');

  await see(page, 'The log of one project');
  await field(page, 'Actor').click();
  await page.getByRole('option', { name: 'user-1' }).waitFor();
  assert.doesNotMatch(await page.locator('main').textContent(), /Zoë|@synthetic/);
});

test('someone with no access is told so once, and may paste a token', async (t) => {
  const page = await openPage(t, 'viewer?zone=local');
  await click(page, 'Sign in');
  await click(page, 'Cancel');
  await see(page, 'The identity provider did not let you in');
  assert.equal(page.url(), `${proxy.url}/viewer?zone=local`);

  await signInAs(page, 'outsider');
  await see(page, 'You have no access to this log');
  await checkLooks(page, 'no-access');
  const navigations = [];
  page.on('request', (request) => request.isNavigationRequest() && navigations.push(request.url()));
  await page.reload();
  await see(page, 'You have no access to this log');

  await signIn(page, 'synthetic-token');
  assert.equal(await total(page), log.events.length);
  assert.deepEqual(navigations, [page.url()]);
});

test('another origin cannot get the token, even one that CORS allows', async (t) => {
  const page = await signedIn(t, 'auditor');
  await page.goto(neighbourUrl);
  const statusOf = (path) =>
    page.evaluate(
      (url) =>
        fetch(url, { method: 'POST', credentials: 'include' }).then(
          ({ status }) => status,
          () => 'blocked',
        ),
      `${proxy.url}/${path}`,
    );

  assert.deepEqual([await statusOf('session/token'), await statusOf('graphql')], ['blocked', 401]);
});

test('GraphiQL signs in too, for queries and subscriptions', async (t) => {
  const page = await signedIn(t, 'lead', linkTo('{ auditCaller { name } }'));
  await runInGraphiQl(page, '"jwt:lead"');

  const news = setInterval(() => log.add(now()), 300);
  t.after(() => clearInterval(news));
  await click(page, 'Live');
  await runInGraphiQl(page, '"cursor"');
  const stored = JSON.stringify(await page.context().storageState({ indexedDB: true }));
  assert.deepEqual(
    provider.issued.filter((token) => stored.includes(token)),
    [],
  );

  await click(page, 'Sign out');
  await page.getByRole('button', { name: 'Sign in' }).waitFor();
  await page.locator('.result-window', { hasText: '"cursor"' }).waitFor({ state: 'detached' });
});
