-- +goose Up

CREATE TABLE clients (
    id    uuid PRIMARY KEY,
    state json NOT NULL
);

CREATE TABLE fees (
    account_id uuid PRIMARY KEY,
    state      json NOT NULL
);

CREATE TABLE pix_keys (
    key        text PRIMARY KEY,
    account_id uuid NOT NULL,
    state      json NOT NULL
);
CREATE INDEX pix_keys_of_account ON pix_keys (account_id, key);

CREATE TABLE endpoints (
    id         uuid PRIMARY KEY,
    account_id uuid,
    pix_key    text UNIQUE REFERENCES pix_keys ON DELETE CASCADE,
    state      json NOT NULL
);
CREATE INDEX endpoints_of_account ON endpoints (account_id);
