// Runs a merchant's whole flow with a published API Pix library: node flow.js LIBRARY, with the sandbox in the environment.
const assert = require('node:assert/strict');
const Module = require('node:module');
const net = require('node:net');
const path = require('node:path');

const { API, CONTROL, ACCOUNT, PIX_KEY, CLIENT_ID, CLIENT_SECRET, CERTIFICATE, PRIVATE_KEY } = process.env;
const library = process.argv[2];

// Whatever a library tries, no connection leaves loopback.
const connect = net.Socket.prototype.connect;
net.Socket.prototype.connect = function (...args) {
  assert.equal(args.flat()[0].host, '127.0.0.1', 'a connection may go only to loopback');
  return connect.apply(this, args);
};

// The vendor's Pix host is a constant, so it is replaced as the library is loaded. Nothing else is changed.
const compile = Module.prototype._compile;
let replaced = 0;
Module.prototype._compile = function (source, file) {
  if (file.includes(path.join('node_modules', library))) {
    source = source.replace(/https:\/\/(pix-h\.api\.efipay|api-pix-h\.gerencianet)\.com\.br/g, () => (replaced++, API));
  }
  return compile.call(this, source, file);
};
const Library = require(library);
assert.ok(replaced > 0, 'the library no longer has the host that was expected');

async function main() {
  const pix = new Library({ sandbox: true, client_id: CLIENT_ID, client_secret: CLIENT_SECRET, certificate: CERTIFICATE, pemKey: PRIVATE_KEY });
  const terms = { calendario: { expiracao: 3600 }, devedor: { cpf: '52998224725', nome: 'Ana' }, valor: { original: '25.00' }, chave: PIX_KEY };
  const txid = 'pedido8841aaaaaaaaaaaaaaaaaaaaaa';
  await pix.pixConfigWebhook({ chave: PIX_KEY }, { webhookUrl: `${CONTROL}/receiver/${library}` });
  assert.equal((await pix.pixCreateImmediateCharge({}, terms)).status, 'ATIVA');
  assert.match((await pix.pixCreateCharge({ txid }, terms)).pixCopiaECola, /^000201/);
  assert.equal((await pix.pixUpdateCharge({ txid }, { valor: { original: '30.00' } })).revisao, 1);

  const paid = await fetch(`${CONTROL}/cashins`, { method: 'POST', body: JSON.stringify({ accountId: ACCOUNT, amount: '30.00', txid }) });
  assert.equal(paid.status, 200);
  let charge;
  do charge = await pix.pixDetailCharge({ txid });
  while (charge.status === 'ATIVA');
  const e2eId = charge.pix[0].endToEndId;
  assert.equal((await pix.pixDetailReceived({ e2eId })).txid, txid);
  const always = { inicio: '2020-01-01T00:00:00Z', fim: '2100-01-01T00:00:00Z' };
  assert.equal((await pix.pixReceivedList(always)).pix.length, 1);
  assert.equal((await pix.pixListCharges(always)).cobs.length, 2);

  let refund = await pix.pixDevolution({ e2eId, id: 'troca1' }, { valor: '10.00' });
  while (refund.status === 'EM_PROCESSAMENTO') refund = await pix.pixDetailDevolution({ e2eId, id: 'troca1' });
  assert.equal((await pix.pixDetailDevolution({ e2eId, id: 'troca1' })).status, 'DEVOLVIDO');
}

main().catch((failure) => {
  console.error(failure);
  process.exit(1);
});
