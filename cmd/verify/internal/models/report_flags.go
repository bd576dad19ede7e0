package models

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/report"
)

// ReportFlags are those of "verify report" that choose a slot model: --model, --set and --timeout.
type ReportFlags struct {
	*modelFlags
	file string
}

// NewReportFlags adds them to the command.
func NewReportFlags(cmd *cobra.Command) *ReportFlags {
	f := &ReportFlags{modelFlags: newModelFlags(cmd)}
	cmd.Flags().StringVar(&f.file, "model", "", "report on the slot model in this `file`, and not on the paper")
	return f
}

// Study computes the report on the model that --model names.
func (f *ReportFlags) Study() (*report.Model, error) {
	cases, err := f.read(f.file)
	if err != nil {
		return nil, err
	}
	return f.compute(cases, filepath.Base(f.file))
}

// Restudy computes again the report that is stored in dir, with its settings.
func (f *ReportFlags) Restudy(stored report.Manifest, dir string) (*report.Model, error) {
	cases, err := f.readStored(stored, dir)
	if err != nil {
		return nil, err
	}
	r, err := f.compute(cases, stored.ModelName())
	if err == nil && r.IsCutShort {
		return nil, f.limit.ranOut("")
	}
	return r, err
}

// readStored takes the rules from the report's page, unless --model gives them.
func (f *ReportFlags) readStored(stored report.Manifest, dir string) ([]modelCase, error) {
	f.sets = stored.Settings()
	if f.cmd.Flags().Changed("model") {
		return f.read(f.file)
	}
	cases, err := f.parseSettings()
	if err != nil {
		return nil, err
	}
	f.path = stored.ModelName()
	if f.source, err = stored.Rules(dir); err != nil {
		return nil, err
	}
	return cases, f.limit.start()
}

// compute takes the name by which the page calls the file.
func (f *ReportFlags) compute(cases []modelCase, name string) (*report.Model, error) {
	study, err := newModelStudy(f.modelFlags, cases, name)
	if err != nil {
		return nil, err
	}
	r, err := cli.Watched(f.cmd, study.compute)
	return r, explainModel(f.limit.explain(err))
}
