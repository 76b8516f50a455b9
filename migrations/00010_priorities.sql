-- +goose Up

SET LOCAL lock_timeout = '500ms';

-- A change that keeps losing a row to others marks it, and changes of a lower rank wait until the mark is gone.
ALTER TABLE operations ADD COLUMN priority_rank smallint, ADD COLUMN priority_until timestamptz;
