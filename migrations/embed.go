// Package migrations holds the numbered SQL that builds the schema. A released file is never edited.
package migrations

import "embed"

// Files has every migration.
//
//go:embed *.sql
var Files embed.FS
