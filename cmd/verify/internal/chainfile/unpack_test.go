package chainfile_test

import (
	"archive/tar"
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"

	"relayproof/internal/testkit"
)

func gzipped(text string) string { return string(packed(strings.NewReader(text))) }

func xzipped(text string, config xz.WriterConfig) string {
	var out bytes.Buffer
	w := testkit.Must(config.NewWriter(&out))
	testkit.Must(w.Write([]byte(text)))
	testkit.Must(0, w.Close())
	return out.String()
}

// archived puts the same text in a file of each name.
func archived(text string, names ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, name := range names {
		testkit.Must(0, w.WriteHeader(&tar.Header{Name: name, Size: int64(len(text)), Format: tar.FormatPAX}))
		testkit.Must(w.Write([]byte(text)))
	}
	testkit.Must(0, w.Close())
	return out.String()
}

const cleanDRN = "// Exported by storm\n@type: DTMC\n@value_type: double\n@parameters\n\n@nr_states\n3\n@model\n" +
	"state 0\n0 : 0.5\n1 : 0.25\n2 : 0.25\nstate 1\n1 : 0.1\n2 : 0.9\nstate 2\n0 : 1\n"

func TestPackedFiles(t *testing.T) {
	want := denseText(testkit.Must(read(clean)))
	for name, file := range map[string]string{
		"xz":             xzipped(clean, xz.WriterConfig{}),
		"xz of UTF-16":   xzipped(littleEndian(clean), xz.WriterConfig{BlockSize: 20}),
		"Storm's gzip":   gzipped(archived(cleanDRN, "model.drn")),
		"Storm's xz":     xzipped(archived(cleanDRN, "modèle.drn"), xz.WriterConfig{}),
		"tar from macOS": archived(clean, "._a.csv", "a.csv"),
	} {
		if c, err := read(file); err != nil || denseText(c) != want {
			t.Errorf("%s gave %s (%v)", name, denseText(c), err)
		}
	}
}

// The first lines of an edge list are a chain too, so only the packing can show that the rest is missing.
func TestPackedFileCutShortIsRefused(t *testing.T) {
	const edges = "a,b,1\nb,c,1\nc,a,1\n"
	for _, file := range []string{xzipped(edges, xz.WriterConfig{BlockSize: 6}), gzipped(archived(edges, "a.csv"))} {
		for length := range len(file) {
			if c, err := read(file[:length]); err == nil {
				t.Errorf("%d of %d bytes gave %s", length, len(file), describe(c))
			}
		}
	}
}

// withHugeDictionary makes the first block's header ask for 4 GB.
func withHugeDictionary(file string) string {
	data := []byte(file)
	header := data[xz.HeaderLen:][:12]
	header[4] = 40
	binary.LittleEndian.PutUint32(header[8:], crc32.ChecksumIEEE(header[:8]))
	return string(data)
}

func TestPackingIsLimited(t *testing.T) {
	var hugeMember bytes.Buffer
	testkit.Must(0, tar.NewWriter(&hugeMember).WriteHeader(&tar.Header{Name: "a.drn", Size: 1 << 32}))
	refusals := map[string]string{
		withHugeDictionary(xzipped(clean, xz.WriterConfig{})): "dictionary of 4095 MB is over the limit of 64 MB",
		gzipped(hugeMember.String()):                          "over the limit of 256 MB",
		gzipped(archived(clean, "a.csv", "b.csv")):            `both "a.csv" and "b.csv"`,
	}
	if testkit.IsThorough() {
		megabyte := strings.Repeat("\x00", 1<<20)
		refusals[strings.Repeat(xzipped(megabyte, xz.WriterConfig{}), 1000)] = "over the limit of 256 MB"
		refusals[gzipped(archived(clean, "a.csv"))+strings.Repeat(gzipped(megabyte), 1000)] = "over the limit"
	}
	for file, want := range refusals {
		if _, err := read(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
