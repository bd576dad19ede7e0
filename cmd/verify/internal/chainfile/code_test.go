package chainfile_test

import (
	"strings"
	"testing"

	"relayproof/cmd/verify/internal/chainfile"
)

const byColumn = "c(.6, .3, .4, .7)"

var rMatrices = map[string]string{
	"matrix(" + byColumn + ", 2)":                                                    twoStates,
	"P = matrix(ncol=2L, data=" + byColumn + ", byrow=F);\nP":                        twoStates,
	"P <- matrix(c(6/10, .4, # up\r\n .3, .7), 2, 2, T) # a chain\r\nprint(P)":       twoStates,
	"matrix(byrow = TRUE,\n c(.6, .4, .3, .7), nrow = 2, 2)":                         twoStates,
	"A chain:\n\n```{r}\nP <- matrix(" + byColumn + ", 2)\n```\nIt has two states.":  twoStates,
	"matrix(" + byColumn + ", 2, dimnames = list(NULL, c('up', 'down')))":            upDown,
	"s <- c('up', 'down')\nmatrix(" + byColumn + ", 2, dimnames=list(from=s, to=s))": upDown,
	"P <- matrix(" + byColumn + ", 2)\nrownames(P) <- colnames(P) <- c('up','down')": upDown,
	"matrix(c(1, 0, 0, 1), 2, dimnames = list(c('a', 'b'), c('b', 'a')))":            "a>b:1 b>a:1 | ",

	"matrix(c(.6, .4, .3, .7), 2)":                     "--transpose",
	"t(matrix(" + byColumn + ", 2))":                   "--transpose",
	"P <- matrix(" + byColumn + ", 2)\nP <- t(P)":      "line 2: the text transposes",
	"P <- matrix(" + byColumn + ", 2)\nP[1, 2] <- 0":   "line 2: the R code",
	"matrix(" + byColumn + ", 2) %*% Q":                `"%*% Q" is not read`,
	"matrix(" + byColumn + ", 2) |> t()":               "is not read",
	"2 * matrix(" + byColumn + ", 2)":                  "arithmetic",
	"-matrix(" + byColumn + ", 2)":                     "arithmetic",
	"matrix(c(6, 3, 4, 7) / 10, 2)":                    `"/ 10, 2)" is not understood`,
	"matrix(c(.6, .3,\n1 - .6, .7), 2)":                `line 2: the R code "1 - .6"`,
	"matrix(c(.6, .3,\nNA, .7), 2)":                    `line 2: "NA" is a placeholder`,
	"matrix(c(.5, .5), 2, 2)":                          "2 entries do not make 2 rows of 2",
	"matrix(c(0,6, 0,3, 0,4, 0,7), 2)":                 "2 rows of 4",
	"matrix(" + byColumn + ")":                         "add nrow",
	"matrix(" + byColumn + ", n)":                      `"n" has no value`,
	"matrix(" + byColumn + ", 2, by = TRUE)":           `"by" is unknown`,
	"matrix(" + byColumn + ", 2, byrow = 1)":           "write TRUE or FALSE",
	"matrix(" + byColumn + ", 2, dimnames = c(1, 2))":  "list of two",
	"matrix(" + byColumn + ", 2":                       "cut short",
	"P <- matrix(c(1), 1)\nQ <- P\nrownames(Q) <- 'a'": "line 2: a second matrix",
	"matrix(c(1), 1)\nmatrix(c(1), 1)":                 "line 2: a second matrix",
	"matrix(c(" + strings.Repeat("c(", 100):            "is not read",
	"matrix(c(1), 1, dimnames = list(c(1, 2), 'one'))": "2 row names",
}

func TestRMatrices(t *testing.T) { checkOutcomes(t, chainfile.Options{}, rMatrices) }

const upDownDict = `{"up": {"up": 0.6, "down": 0.4}, "down": {"up": 0.3, "down": 0.7}}`

var dicts = map[string]string{
	upDownDict:                                       upDown,
	littleEndian("\ufeff" + upDownDict):              upDown,
	strings.ReplaceAll(upDownDict, " ", "\r\n\t"):    upDown,
	"import x\nP = " + upDownDict + "\nprint(P)":     upDown,
	"Text.\n```json\n" + upDownDict + "\n```\n- End": upDown,
	"P = { # by day\n 'up': {'up': Fraction(3, 5), 'down': 2 / 5,},\n" +
		" 'down': {'up': np.float64(0.3), 'down': '70%'},\n}": upDown,
	"{0: {1: 1}, 1: {'0': 1.0}}":                          "0>1:1 1>0:1 | ",
	`{"caf\u00e9": {"it's": 1}, 'it\'s': {'caf\xe9': 1}}`: "café>it's:1 it's>café:1 | ",
	`{"end": {}, "a": {"end": 0.5, "[0,1]": 0.5}}`:        "end>end:1 a>end:1/2 a>[0,1]:1/2 [0,1]>[0,1]:1 | ",
	"P: dict[str, dict[str, float]] = " + upDownDict:      upDown,
	"P = " + upDownDict + "\nprint(P['up']['up'] == 0.6)": upDown,
	"P = " + upDownDict + "\nseen = [[1, 0], [0, 1]]":     "warning: the dict on line 1 was left out",
	"# " + upDownDict + "\n.6 .4\n.3 .7":                  twoStates,
	"o = {'a': {'b': 1}}\nP = [[.6, .4], [.3, .7]]":       twoStates,

	"{'a': {'a': 1},\n'a': {'a': 1}}":                                  `line 2: the key "a" is empty or used twice`,
	`{"a": {"a": 0.5, "a": 0.5}}`:                                      "used twice",
	`{"a": {"é": 0.5, "e\u0301": 0.5}}`:                                "used twice",
	`{"a": {"a": 0,5, "b": 0,5}}`:                                      "write a colon",
	`{"a": {"a": 1 - p}}`:                                              "has a symbol",
	`{"a": {"a": null}}`:                                               "placeholder",
	`{"a": {"a": {"weight": 1}}}`:                                      "write a number",
	`{"name": "x", "P": {"a": {"a": 1}}}`:                              `the steps from "name"`,
	`{(0, 1): {(0, 1): 1}}`:                                            "straight quotes",
	`{"a": {"a": 1}`:                                                   "cut short",
	"pd.DataFrame(" + upDownDict + ")":                                 "may change the dict",
	"f(\n" + upDownDict + "\n)":                                        "may change the dict",
	"P = " + upDownDict + "\nP['up'] = None":                           `line 2: "P['up'] = None" may change`,
	"P = " + upDownDict + "\nfor k in P: P[k]['up'] = 0":               "may change the dict",
	"P = " + upDownDict + "\nfor row in P.values():\n  row['up'] *= 2": "line 3: ",
	upDownDict + "\n" + upDownDict:                                     "line 2: a second matrix",
}

func TestDictsOfDicts(t *testing.T) {
	checkOutcomes(t, chainfile.Options{}, dicts)
	checkOutcomes(t, chainfile.Options{IgnoreCase: true}, map[string]string{
		`{"a": {"B": 1}, "b": {"A": 1}}`: "a>b:1 b>a:1 | ",
		`{"a": {"b": 1}, "A": {"b": 1}}`: "two rows",
		`{"a": {"b": 0.5, "B": 0.5}}`:    "two columns",
	})
}

func TestQBDAmongOtherText(t *testing.T) {
	const qbd = `{"down": [["2/5"]], "local": [["1/2"]], "up": [["1/10"]],
		"boundary_down": [["2/5"]], "boundary_local": [["4/5"]], "boundary_up": [["1/5"]]}`
	for _, around := range [][2]string{
		{"# a queue\n\n", ""},
		{"// {\"a\": 1}\r\n% b\r\n", "\r\n// the end"},
		{"/* a\n queue */ \n", ""},
		{"A queue [1]:\n```json\n", "\n```\nIts {drift} is negative."},
		{"~~~\n# a queue\n", "\n~~~\n```\nverify chain -\n```"},
	} {
		if c, err := read(around[0] + qbd + around[1]); err != nil || c.QBD.Up[0][0].RatString() != "1/10" {
			t.Errorf("%q gave %v", around, err)
		}
		damaged := around[0] + strings.Replace(qbd, `"4/5"`, "4/5", 1) + around[1]
		checkOutcomes(t, chainfile.Options{}, map[string]string{damaged: "line 4: the JSON is damaged"})
	}
	checkOutcomes(t, chainfile.Options{}, map[string]string{
		"A queue\n" + qbd:                        "make that text a comment",
		strings.Repeat("```\n"+qbd+"\n```\n", 2): "line 6: the JSON is damaged",
	})
}
