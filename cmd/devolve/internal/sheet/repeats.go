package sheet

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io"
	"os"
)

// Repeats finds values that are in a file twice. It deals them out to temporary files, so that memory holds a small share at a time.
type Repeats struct {
	files   [128]*os.File
	writers [128]*bufio.Writer
}

type sighting struct {
	Hash   [16]byte
	Line   uint32
	Column uint32
	Side   uint8
	Agreed [8]byte
}

// Value is one cell that must not be in its column twice.
type Value struct {
	Text string
	// Side lets it be there once as 1 and once as 2, if both have the same Agreed.
	Side   uint8
	Agreed string
}

// Note takes one cell. column is a number of the caller's.
func (r *Repeats) Note(line, column int, value Value) (err error) {
	sum, agreed := sha256.Sum256([]byte(value.Text)), sha256.Sum256([]byte(value.Agreed))
	share := int(sum[31]) % len(r.files)
	if r.files[share] == nil {
		if r.files[share], err = os.CreateTemp("", "devolve-import-"); err != nil {
			return err
		}
		r.writers[share], err = bufio.NewWriter(r.files[share]), os.Remove(r.files[share].Name()) // It lasts while it is open.
	}
	return errors.Join(err, binary.Write(r.writers[share], binary.LittleEndian, sighting{[16]byte(sum[:]), uint32(line), uint32(column), value.Side, [8]byte(agreed[:])}))
}

// Each reports every later sighting of a value in one column, with the line of its first. paired says that they are two sides that disagree.
func (r *Repeats) Each(report func(line, column, first int, paired bool)) error {
	for share, file := range r.files {
		if file == nil {
			continue
		}
		if err := r.writers[share].Flush(); err != nil {
			return err
		}
		noted, err := io.ReadAll(io.NewSectionReader(file, 0, 1<<62))
		sightings := make([]sighting, len(noted)/binary.Size(sighting{}))
		if err = errors.Join(err, binary.Read(bytes.NewReader(noted), binary.LittleEndian, sightings)); err != nil {
			return err
		}
		firsts := map[sighting]sighting{}
		for _, s := range sightings {
			value := sighting{Hash: s.Hash, Column: s.Column}
			first, seen := firsts[value]
			paired := first.Side*s.Side == 2
			switch {
			case !seen:
				firsts[value] = s
			case paired && first.Agreed == s.Agreed:
				first.Side = 0 // A third would be a repeat.
				firsts[value] = first
			default:
				report(int(s.Line), int(s.Column), int(first.Line), paired)
			}
		}
	}
	return nil
}

// Close frees the files.
func (r *Repeats) Close() {
	for _, file := range r.files {
		if file != nil {
			_ = file.Close() // Nothing in it is wanted.
		}
	}
}
