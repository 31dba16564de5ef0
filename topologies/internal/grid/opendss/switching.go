package opendss

import (
	"fmt"
	"regexp"
)

// maxBatchWork bounds the bytes of names and edits that commands on whole classes go through.
const maxBatchWork = 50_000_000

func (s *script) enable(l *lexer, enabled bool) error {
	class, name := s.object(l)
	if name == "*" {
		return s.forClass(class, 0, func(e *element) error {
			s.setEnabled(e, enabled)
			return nil
		})
	}
	err := s.activate(class, name)
	if s.active != nil {
		s.setEnabled(s.active, enabled)
	}
	return err
}

func (s *script) setEnabled(e *element, enabled bool) {
	if e.disabled = !enabled; e.disabled && e.class == "load" {
		s.lastLoadOff = s.where()
	}
}

// operate opens or closes a terminal, or one of its conductors.
func (s *script) operate(l *lexer, open bool) (err error) {
	if err := s.choose(l); err != nil || s.active == nil {
		return err
	}
	number, conductor := 1, 0
	if p, ok := l.next(); ok {
		if number, err = l.whole(p, 1, len(s.active.terminals)); err != nil {
			return fmt.Errorf("terminal: %w", err)
		}
	}
	if p, ok := l.next(); ok {
		if conductor, err = l.whole(p, 0, maxPhases); err != nil {
			return fmt.Errorf("conductor: %w", err)
		}
	}
	conductors, t := allConductors, &s.active.terminals[number-1]
	if conductor > 0 {
		conductors = 1 << (conductor - 1)
	}
	t.operatedAt = s.nextOperation()
	if t.open &^= conductors; open {
		t.open |= conductors
	}
	return nil
}

const allConductors = ^uint64(0)

var whereClause = regexp.MustCompile(`(?i)^[^!/]*\swhere\s`)

func (s *script) batchEdit(l *lexer) error {
	const maxPatternBytes = 1000
	class, pattern := s.object(l)
	if len(s.byClass[class]) == 0 {
		return nil
	}
	if whereClause.MatchString(l.rest) {
		s.doubt("BatchEdit commands with a where clause", "%s.%s", class, pattern)
		return nil
	}
	matcher, err := regexp.Compile("(?i)" + pattern)
	if err != nil || len(pattern) > maxPatternBytes {
		return fmt.Errorf("%.50q is not a regular expression of at most %d bytes; write %s..* for all", pattern, maxPatternBytes, class)
	}
	return s.forClass(class, len(pattern)+len(l.rest), func(e *element) error {
		if !matcher.MatchString(e.name) {
			return nil
		}
		return s.edit(e, &lexer{l.rest, s.variables})
	})
}

func (s *script) forClass(class string, commandBytes int, visit func(*element) error) error {
	for _, e := range s.byClass[class] {
		if s.batchWork += commandBytes + len(e.name); s.batchWork > maxBatchWork {
			return fmt.Errorf("commands on whole classes come to more than the limit of %d MB of edits; use fewer", maxBatchWork/1_000_000)
		}
		if err := visit(e); err != nil {
			return err
		}
	}
	return nil
}
