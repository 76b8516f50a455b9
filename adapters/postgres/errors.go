package postgres

import (
	"errors"
	"fmt"
	"strings"

	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"

	"devolve/ports"
)

// Failures that pass with time, and that concern only some rows.
var (
	errLocked      = fmt.Errorf("PostgreSQL %w: another transaction has locked the row", ports.ErrUnavailable)
	errLaterFormat = fmt.Errorf("%w: a later version of Devolve saved the row, and only that version can work on it", ports.ErrUnavailable)
)

// codeOf is empty unless the server itself gave the error.
func codeOf(err error) pqerror.Code {
	if failure, ok := errors.AsType[*pq.Error](err); ok {
		return failure.Code
	}
	return ""
}

// rolledBack reports whether the error proves that the statement had no effect. A pooler that loses its server gives class 08.
func rolledBack(err error) bool {
	code := codeOf(err)
	return code != "" && code.Class() != "08" && !strings.HasPrefix(string(code), "57P") && code != pqerror.TRStatementCompletionUnknown
}

func translate(err error) error {
	failure, fromServer := errors.AsType[*pq.Error](err)
	switch {
	case err == nil:
		return nil
	case errors.Is(err, ports.ErrUnavailable):
		return fmt.Errorf("PostgreSQL %w", err)
	case !fromServer:
		return fmt.Errorf("PostgreSQL %w: %w", ports.ErrUnavailable, err)
	}
	switch code, class := failure.Code, failure.Code.Class(); {
	case failure.Table == "receipts" && class == "23":
		return ports.ErrReceiptTaken
	case failure.Constraint == "pix_keys_pkey":
		return ports.ErrKeyTaken
	case class == "40", code == pqerror.UniqueViolation:
		return ports.ErrConflict
	case code == pqerror.LockNotAvailable:
		return errLocked
	case code == pqerror.ObjectNotInPrerequisiteState:
		return errLaterFormat
	case code == pqerror.QueryCanceled:
		return fmt.Errorf("PostgreSQL %w, %w: %w", ports.ErrUnavailable, ports.ErrTimeout, err)
	case class == "08", class == "53", class == "57", class == "58", code == pqerror.ReadOnlySQLTransaction:
		return fmt.Errorf("PostgreSQL %w: %w", ports.ErrUnavailable, err)
	}
	return fmt.Errorf("PostgreSQL: %w", err)
}

// concernsAll reports whether the failure is the server's, so that no part of a statement would fare better alone.
func concernsAll(err error) bool {
	return errors.Is(err, ports.ErrUnavailable) && !errors.Is(err, errLocked) && !errors.Is(err, errLaterFormat)
}
