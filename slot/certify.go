package slot

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"relayproof/arith"
	"relayproof/slot/internal/certificate"
	"relayproof/slot/internal/portable"
	"relayproof/task"
)

// Certificates are proofs that a short Python script checks, with no help from this package.
// docs/certificates.md describes them.
type Certificates struct {
	// Files has model.slot, certificate.json and check.py, by name.
	Files map[string][]byte
	// Gaps has a list for each model, with an entry for each of its claims: a clause that says why the claim has no
	// certificate, or "" if it has one.
	Gaps [][]string
}

// Certify makes certificates for the claims of one source, which may be loaded with several settings.
// It only proposes them, and gives no verdict. Running check.py does that.
func Certify(ctx context.Context, models ...*Model) (c Certificates, err error) {
	isOther := func(m *Model) bool { return m.text != models[0].text || m.isCapped }
	if len(models) == 0 || slices.ContainsFunc(models, isOther) {
		return c, errors.New("certificates are for one source as it is written; give models that Load made from it")
	}
	type certified struct {
		own  *portable.Case
		gaps []error
	}
	all, err := task.Map(ctx, models, func(ctx context.Context, m *Model) (certified, error) {
		own, gaps, err := m.certify(ctx)
		if err != nil && ctx.Err() == nil && isGap(err) {
			return certified{gaps: slices.Repeat([]error{err}, len(m.program.Claims))}, nil
		}
		return certified{own, gaps}, cmp.Or(ctx.Err(), err)
	})
	if err != nil {
		return c, err
	}
	var cases []*portable.Case
	for _, one := range all {
		c.Gaps = append(c.Gaps, arith.Map(one.gaps, describeGap))
		if one.own != nil {
			cases = append(cases, one.own)
		}
	}
	c.Files, err = portable.Files(models[0].text, cases)
	return c, err
}

// isGap takes in a mistake, since cells hold more states than a model with one counter is judged on.
func isGap(err error) bool {
	_, isMistake := errors.AsType[*Error](err)
	return isMistake || errors.Is(err, portable.ErrOutOfReach) || errors.Is(err, ErrTooLarge)
}

func describeGap(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

func (m *Model) certify(ctx context.Context) (_ *portable.Case, gaps []error, _ error) {
	const stablePoints = 10
	if len(m.program.Claims) == 0 {
		return nil, nil, nil
	}
	s, err := m.cellFamily(ctx)
	if err != nil {
		return nil, nil, err
	}
	if err := portable.CheckSize(s.cover); err != nil {
		return nil, nil, err
	}
	a, err := s.algebra(ctx, certificate.Options(s.Family.Family), portable.Goal(m.program.Model), stablePoints)
	if err != nil {
		return nil, nil, err
	}
	return portable.Make(ctx, portable.Subject{Settings: m.settings, Cover: s.cover, Family: s.Family, Algebra: a})
}
