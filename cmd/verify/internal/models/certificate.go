package models

// check --certificate: proofs for the outside script.

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/safefile"
	"relayproof/cmd/verify/internal/table"
	"relayproof/slot"
)

// checkCertificateFolder takes a model or a script as ours only beside a certificate.
func checkCertificateFolder(dir string) error {
	if dir == "" {
		return errors.New("--certificate is empty; give the name of a folder")
	}
	return safefile.CheckFolder(dir, "certificate", func() ([]string, error) {
		if _, err := os.Stat(filepath.Join(dir, "certificate.json")); errors.Is(err, os.ErrNotExist) {
			return nil, nil
		}
		return []string{"certificate.json", "model.slot", "check.py"}, nil
	})
}

// certify writes the folder, and adds to the table what that covers.
func (c *modelCheckCommand) certify(t *table.Table, answers []answer[[]slot.Finding]) error {
	var models []*slot.Model
	for _, a := range answers {
		m, err := slot.Load(c.flags.source, a.modelCase)
		if err != nil {
			return err
		}
		models = append(models, m)
	}
	made, err := cli.Watched(c.Cmd, func(ctx context.Context) (slot.Certificates, error) {
		ctx, cancel := c.flags.limit.apply(ctx)
		defer cancel()
		return slot.Certify(ctx, models...)
	})
	if err != nil {
		return err
	}
	if err := checkCertificateFolder(c.certificate); err != nil {
		return err
	}
	write := func() error { return safefile.ReplaceFolder(c.certificate, safefile.Named(made.Files)) }
	if err := cli.Uninterrupted(write); err != nil {
		return err
	}
	covered := 0
	for k, a := range answers {
		covered += c.noteGaps(a, made.Gaps[k])
	}
	t.Summary = t.Summary.With("certificates", table.Count(covered))
	closing := "No claim has a certificate."
	if covered > 0 {
		closing = fmt.Sprintf("Claims with a certificate: %d. Check them with python3 -I %s",
			covered, inShell(filepath.Join(c.certificate, "check.py")))
	}
	t.Closing = append(t.Closing, closing)
	return nil
}

// noteGaps speaks only of the claims that are proved, and counts those that have no gap.
func (c *modelCheckCommand) noteGaps(a answer[[]slot.Finding], gaps []string) (covered int) {
	where := ""
	if len(c.flags.swept()) > 0 {
		where = " at " + a.describe(c.flags.swept())
	}
	for k, gap := range gaps {
		if gap == "" {
			covered++
		} else if f := a.result[k]; f.Verdict == slot.Proved {
			c.Note("%q has no certificate%s: %s", f.Label, where, gap)
		}
	}
	return covered
}
