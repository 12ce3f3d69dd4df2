/** The history's tables, one entry for each version. Nodes are named by number, and times are epoch seconds. */
export const HISTORY_STEPS: readonly string[] = [
  `
  -- Only the oldest rows are ever deleted, so ids have no gaps, and an offset is a subtraction.
  CREATE TABLE messages (
    id INTEGER PRIMARY KEY AUTOINCREMENT, rxTime INTEGER NOT NULL, packetId INTEGER NOT NULL,
    conversation TEXT NOT NULL, sender INTEGER NOT NULL, receiver INTEGER NOT NULL, channel INTEGER NOT NULL,
    channelName TEXT, text TEXT NOT NULL, folded TEXT, payload BLOB, snr REAL, rssi INTEGER, hopLimit INTEGER,
    hops INTEGER, pki INTEGER NOT NULL, viaMqtt INTEGER NOT NULL, replyId INTEGER, reaction INTEGER NOT NULL,
    requestId INTEGER, wantResponse INTEGER NOT NULL, delivery TEXT, settled INTEGER NOT NULL, error TEXT, origin TEXT
  );
  CREATE INDEX messages_by_conversation ON messages (conversation);
  CREATE INDEX messages_unsettled ON messages (settled) WHERE settled = 0;
  CREATE TABLE conversations (id TEXT PRIMARY KEY, lastId INTEGER NOT NULL) WITHOUT ROWID;
  CREATE INDEX conversations_by_recency ON conversations (lastId);

  CREATE TABLE nodes (node INTEGER PRIMARY KEY, record TEXT NOT NULL);
  CREATE TABLE counters (name TEXT PRIMARY KEY, value INTEGER NOT NULL) WITHOUT ROWID;
  CREATE TABLE minutes (ts INTEGER PRIMARY KEY, messages INTEGER NOT NULL, with_text INTEGER NOT NULL, with_payload INTEGER NOT NULL);

  CREATE TABLE samples (
    ts INTEGER NOT NULL, node INTEGER NOT NULL, lastHeard INTEGER NOT NULL, packets INTEGER NOT NULL, snr REAL,
    hopsAway INTEGER, batteryLevel INTEGER, voltage REAL, channelUtilization REAL, airUtilTx REAL,
    PRIMARY KEY (ts, node)
  ) WITHOUT ROWID;
  CREATE INDEX samples_by_node ON samples (node, ts);

  -- Samples summed up by the hour, for a week's charts and the day's statistics.
  CREATE TABLE node_hours (
    ts INTEGER NOT NULL, node INTEGER NOT NULL, packets INTEGER NOT NULL, samples INTEGER NOT NULL,
    zeroHop INTEGER NOT NULL, hopChanges INTEGER NOT NULL, snrSum REAL NOT NULL, snrCount INTEGER NOT NULL,
    directSum REAL NOT NULL, directCount INTEGER NOT NULL, directMin REAL, directMax REAL,
    hopsAway INTEGER, batteryLevel INTEGER, voltage REAL, channelUtilization REAL, airUtilTx REAL,
    PRIMARY KEY (ts, node)
  ) WITHOUT ROWID;
  CREATE INDEX node_hours_by_node ON node_hours (node, ts);

  -- And by six hours, with each node's rows side by side, for longer charts.
  CREATE TABLE node_quarters (
    ts INTEGER NOT NULL, node INTEGER NOT NULL, packets INTEGER NOT NULL, snrSum REAL NOT NULL, snrCount INTEGER NOT NULL,
    hopsAway INTEGER, batteryLevel INTEGER, voltage REAL, channelUtilization REAL, airUtilTx REAL,
    PRIMARY KEY (node, ts)
  ) WITHOUT ROWID;
  CREATE INDEX node_quarters_by_time ON node_quarters (ts);

  CREATE TABLE links (
    sender INTEGER NOT NULL, receiver INTEGER NOT NULL, snr REAL, ts INTEGER NOT NULL, source TEXT NOT NULL,
    PRIMARY KEY (sender, receiver)
  ) WITHOUT ROWID;
  CREATE INDEX links_by_time ON links (ts);

  CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT, ts INTEGER NOT NULL, topic TEXT NOT NULL, event TEXT NOT NULL,
    node TEXT, detail TEXT, report TEXT
  );
  CREATE INDEX events_by_topic ON events (topic);
  CREATE TABLE alerts (node TEXT NOT NULL, alert TEXT NOT NULL, PRIMARY KEY (node, alert)) WITHOUT ROWID;
  `,
];
