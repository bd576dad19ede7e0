package syntax

// Assigned lists the names that some statements assign, each as often as they do. As in Python, a name that a function
// assigns anywhere is its own throughout.
func Assigned(statements []Statement) []string { return appendAssigned(nil, statements) }

func appendAssigned(names []string, statements []Statement) []string {
	for _, statement := range statements {
		switch s := statement.(type) {
		case *Assign:
			names = appendTargets(names, s.Targets...)
		case *Update:
			names = appendTargets(names, s.Target)
		case *Def:
			names = append(names, s.Name.Text)
		case *If:
			names = appendAssigned(names, s.Then)
			names = appendAssigned(names, s.Else)
		case *For:
			names = appendTargets(names, s.Target)
			names = appendAssigned(names, s.Body)
			names = appendAssigned(names, s.Else)
		}
	}
	return names
}

func appendTargets(names []string, targets ...Expression) []string {
	for _, target := range targets {
		switch t := target.(type) {
		case *Name:
			names = append(names, t.Text)
		case *Sequence:
			names = appendTargets(names, t.Items...)
		}
	}
	return names
}
