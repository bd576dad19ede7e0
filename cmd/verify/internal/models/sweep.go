package models

// A row for each case, printed as soon as it and all before it are ready.

import (
	"cmp"
	"context"
	"io"
	"sync"
	"time"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
	"relayproof/slot"
	"relayproof/task"
)

// patience is how long a sweep may take and still be laid out as a whole, with its columns as narrow as they can be.
const patience = time.Second

type sweep[R any] struct {
	*cli.Output
	flags *modelFlags
	// blank is the table without its rows.
	blank table.Table
	row   func(a answer[R], all columns) table.Row
	// digits is about the most that a number has.
	digits int

	lock sync.Mutex
	// ready has the cases that are answered, and those below next are printed.
	ready   []*answer[R]
	next    int
	columns columns
	stream  *table.Stream
	// failure is that of a row which could not be printed.
	failure error
}

// answer is as [answerEach]. In a format that has a line for each row, it prints the rows of a slow sweep meanwhile.
func (s *sweep[R]) answer(cases []modelCase, work func(context.Context, *slot.Model) (R, error)) ([]answer[R], error) {
	if len(cases) == 1 || !s.Format.HasLines() {
		return answerEach(s.flags, cases, work)
	}
	s.ready = make([]*answer[R], len(cases))
	numbers := make([]int, len(cases))
	for i := range numbers {
		numbers[i] = i
	}
	return cli.WatchedWriting(s.Cmd, func(ctx context.Context, out io.Writer) ([]answer[R], error) {
		finished := make(chan struct{})
		var waiting sync.WaitGroup
		waiting.Go(func() { s.startWhenSlow(finished, cases, out) })
		defer waiting.Wait()
		defer close(finished)
		return task.Map(ctx, numbers, func(ctx context.Context, i int) (answer[R], error) {
			a, err := answerInTime(ctx, s.flags, cases[i], work)
			if err != nil {
				return a, err
			}
			s.lock.Lock()
			defer s.lock.Unlock()
			s.ready[i] = &a
			s.flush(out)
			return a, s.failure
		})
	})
}

func (s *sweep[R]) startWhenSlow(finished <-chan struct{}, cases []modelCase, out io.Writer) {
	select {
	case <-finished:
		return
	case <-time.After(patience):
	}
	// The header needs the names of all cases. One that does not load fails in its turn.
	var loaded []answer[R]
	for _, c := range cases {
		select {
		case <-finished:
			return
		default:
		}
		if m, err := slot.Load(s.flags.source, c); err == nil {
			loaded = append(loaded, answer[R]{columns: columnsOf(m)})
		}
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	s.columns, s.stream = allColumns(loaded), s.blank.Stream(s.Format, s.digits)
	s.flush(out)
}

func (s *sweep[R]) flush(out io.Writer) {
	var rows []table.Row
	for ; s.stream != nil && s.next < len(s.ready) && s.ready[s.next] != nil; s.next++ {
		if a := s.ready[s.next]; !a.isLate {
			rows = append(rows, s.row(*a, s.columns))
		}
	}
	if rows == nil || s.failure != nil {
		return
	}
	if s.failure = s.flags.checkKeys(rows[0]); s.failure == nil {
		s.failure = s.stream.Write(out, rows)
	}
}

// print writes the table unless its rows are out already, and then the notes.
func (s *sweep[R]) print(answers []answer[R]) error {
	t, all := s.blank, allColumns(answers)
	for _, a := range answers {
		t.Rows = append(t.Rows, s.row(a, all))
	}
	if err := cmp.Or(s.failure, s.flags.checkKeys(t.Rows[0])); err != nil {
		return err
	}
	if s.stream == nil {
		return s.Print(t)
	}
	s.Notes = append(s.Notes, t.Notes()...)
	return s.Emit(s.stream.End(t.Closing))
}
