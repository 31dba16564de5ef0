package apdu

import "github.com/remplictl/rempli/actors/dlms/internal/axdr"

// Result is how one access to an attribute or method ended.
type Result byte

// The results. For ACTION, NoLongGet means that no long action is in progress.
const (
	Success          Result = 0
	TemporaryFailure Result = 2
	Denied           Result = 3
	NoObject         Result = 4
	WrongClass       Result = 9
	WrongType        Result = 12
	NoLongGet        Result = 16
	NoLongSet        Result = 18
	WrongBlockNumber Result = 19
	OtherReason      Result = 250
)

// TagException begins the answer to an APDU that could not be served at all.
const TagException = 0xD8

// Exception is such an answer: the state's error, then the service's.
type Exception [2]byte

// The exceptions.
var (
	NotPossible      = Exception{1, 1}
	NotNegotiated    = Exception{1, 2}
	TooLong          = Exception{1, 4}
	DecipheringError = Exception{1, 5}
	UnknownService   = Exception{2, 2}
	Malformed        = Exception{2, 3}
)

// Encode makes the APDU.
func (e Exception) Encode() []byte { return []byte{TagException, e[0], e[1]} }

// CounterError is the exception for a replay. It names the lowest counter that would do.
func CounterError(expected uint32) []byte {
	return axdr.AppendNumber(Exception{1, 6}.Encode(), uint64(expected), 4)
}

// InitiateError stands in an AARE in place of the terms: a kind of error, then the error.
type InitiateError [2]byte

// The reasons to grant no terms.
var (
	InitiateOther       = InitiateError{6, 0}
	VersionTooLow       = InitiateError{6, 1}
	NothingInCommon     = InitiateError{6, 2}
	APDUTooShort        = InitiateError{6, 3}
	InitiateDeciphering = InitiateError{0, 6}
)

// Encode makes the APDU, a confirmed service error.
func (e InitiateError) Encode() []byte { return []byte{0x0E, 1, e[0], e[1]} }
