import type { Random } from '../../../support/random.js';
import { sum } from '../../../support/statistics.js';
import { ensure } from '../../kit/index.js';
import type { TxMap } from '../structures/map.js';
import { addToField, create, getField, type Peek, type Step, type Tx } from '../transaction.js';
import { type Benchmark, type Client, type Loader, loadRow } from './benchmark.js';

// TPC-C's new-order transaction, with a warehouse for each thread. Rows have the specification's sizes; money is in
// cents, and rates are in hundredths of a percent.

const DISTRICTS = 10;
const CUSTOMERS_PER_ITEM = 0.03;
const Warehouse = { words: 12, tax: 0 };
const District = { words: 12, tax: 0, nextOrder: 1 };
const Customer = { words: 82, discount: 0 };
const Item = { words: 11, price: 0 };
const Stock = { words: 39, quantity: 0, sold: 1, orders: 2, districtInfo: 4 };
const Order = { lines: 1 };
const OrderLine = { quantity: 2 };
const INFO_WORDS = 3;
/** Drawing the input of an order line, and the arithmetic on it. */
const LINE_INSTRUCTIONS = 60;

type Tables = Record<'districts' | 'customers' | 'stock' | 'orders' | 'newOrders' | 'orderLines', TxMap>;
type Site = Tables & { warehouse: number };

interface NewOrder {
  district: number;
  customer: number;
  lines: { item: number; quantity: number }[];
}

const inDistrict = (district: number, id: number): number => district * 2 ** 32 + id;

/** The specification's NURand, with its constant scaled to the range. */
function skewed(random: Random, range: number, share: number): number {
  const mask = 2 ** Math.max(0, Math.round(Math.log2(range * share)));
  return 1 + ((random.below(mask) | (1 + random.below(range))) % range);
}

function loadSite({ heap, random, table }: Loader, items: number, customers: number): Site {
  const site: Site = {
    warehouse: heap.object(Warehouse.words, [random.below(2001)]),
    districts: table(DISTRICTS),
    customers: table(DISTRICTS * customers),
    stock: table(items),
    orders: table(items),
    newOrders: table(items),
    orderLines: table(10 * items),
  };
  for (let district = 1; district <= DISTRICTS; district++) {
    loadRow(heap, site.districts, district, District.words, [random.below(2001), 1]);
    for (let customer = 1; customer <= customers; customer++) {
      loadRow(heap, site.customers, inDistrict(district, customer), Customer.words, [random.below(5001)]);
    }
  }
  for (let item = 1; item <= items; item++) loadRow(heap, site.stock, item, Stock.words, [10 + random.below(91)]);
  return site;
}

function* newOrder(tx: Tx, catalogue: TxMap, site: Site, { district, customer, lines }: NewOrder): Step<number> {
  const districtRow = yield* tx.write(yield* site.districts.get(tx, district));
  const order = inDistrict(district, addToField(tx, districtRow, District.nextOrder, 1) - 1);
  const tax = tx.get(districtRow, District.tax) + (yield* getField(tx, site.warehouse, Warehouse.tax));
  const buyer = yield* site.customers.get(tx, inDistrict(district, customer));
  const discount = yield* getField(tx, buyer, Customer.discount);
  yield* site.orders.put(tx, order, yield* create(tx, [customer, lines.length, district, 1]));
  yield* site.newOrders.put(tx, order, yield* create(tx, [order]));
  let total = 0;
  for (const [number, { item, quantity }] of lines.entries()) {
    const amount = quantity * (yield* getField(tx, yield* catalogue.get(tx, item), Item.price));
    const stock = yield* tx.write(yield* site.stock.get(tx, item));
    const left = tx.get(stock, Stock.quantity) - quantity;
    tx.set(stock, Stock.quantity, left >= 10 ? left : left + 91);
    addToField(tx, stock, Stock.sold, quantity);
    addToField(tx, stock, Stock.orders, 1);
    const info = Stock.districtInfo + INFO_WORDS * (district - 1);
    const row = [item, site.warehouse, quantity, amount];
    for (let word = 0; word < INFO_WORDS; word++) row.push(tx.get(stock, info + word));
    yield* site.orderLines.put(tx, 16 * order + number, yield* create(tx, row));
    total += amount;
  }
  return total * (1 - discount / 1e4) * (1 + tax / 1e4);
}

function auditSite(peek: Peek, site: Site): unknown {
  const column = (table: TxMap, field: number): number[] => table.audit(peek).map(([, row]) => peek(row, field));
  const next = column(site.districts, District.nextOrder);
  const lineCounts = column(site.orders, Order.lines);
  const quantities = column(site.orderLines, OrderLine.quantity);
  const sold = column(site.stock, Stock.sold);
  ensure(sum(next) - DISTRICTS === lineCounts.length, "the districts' order numbers disagree with the orders");
  ensure(site.newOrders.audit(peek).length === lineCounts.length, 'the new orders disagree with the orders');
  ensure(sum(lineCounts) === quantities.length, 'the orders disagree with the order lines');
  ensure(sum(sold) === sum(quantities), 'the stock disagrees with the order lines');
  return { next, lineCounts, quantities, sold, stock: column(site.stock, Stock.quantity) };
}

export function tpcc(loader: Loader, { size: items, threads }: { size: number; threads: number }): Benchmark {
  const customers = Math.ceil(items * CUSTOMERS_PER_ITEM);
  const catalogue = loader.table(items);
  for (let item = 1; item <= items; item++) {
    loadRow(loader.heap, catalogue, item, Item.words, [100 + loader.random.below(9901)]);
  }
  const sites = Array.from({ length: threads }, () => loadSite(loader, items, customers));
  return {
    *work(client: Client): Step {
      const { random } = client;
      const line = (): NewOrder['lines'][0] => ({ item: skewed(random, items, 0.08), quantity: 1 + random.below(10) });
      while (client.takeTurn()) {
        const lines = Array.from({ length: 5 + random.below(11) }, line);
        const input = { district: 1 + random.below(DISTRICTS), customer: skewed(random, customers, 0.34), lines };
        client.compute(LINE_INSTRUCTIONS * lines.length);
        yield* client.update('new-order', (tx) => newOrder(tx, catalogue, sites[client.index], input));
      }
    },
    audit: (peek) => sites.map((site) => auditSite(peek, site)),
  };
}
