package highs

import (
	"errors"
	"fmt"

	"github.com/ebitengine/purego"
)

// The constants of highs_c_api.h, which declares them static and so exports none.
const (
	callFailed = -1 // a warning, which is 1, is no failure

	feasiblePoint = 2

	statusOptimal               = 7
	statusInfeasible            = 8
	statusUnboundedOrInfeasible = 9
	statusUnbounded             = 10
	statusObjectiveBound        = 11
	statusObjectiveTarget       = 12
	statusIterationLimit        = 14
	statusSolutionLimit         = 16

	basisLower = 0
	basisBasic = 1
	basisUpper = 2
	basisZero  = 3

	callbackSimplexInterrupt = 1
	callbackMipInterrupt     = 6
)

var errNotOpened = errors.New("cannot be loaded")

// api is the part of the C interface in use. A slice goes to C as a pointer to its first element.
type api struct {
	Library

	create                 func() uintptr
	destroy                func(h uintptr)
	sizeofInt              func(h uintptr) int32
	addCols                func(h uintptr, cols int32, cost, lower, upper []float64, nonzeros int32, start, index []int32, value []float64) int32
	addRows                func(h uintptr, rows int32, lower, upper []float64, nonzeros int32, start, index []int32, value []float64) int32
	deleteRows             func(h uintptr, count int32, rows []int32) int32
	changeCosts            func(h uintptr, from, to int32, cost []float64) int32
	changeBounds           func(h uintptr, from, to int32, lower, upper []float64) int32
	changeRowBounds        func(h uintptr, from, to int32, lower, upper []float64) int32
	changeIntegrality      func(h uintptr, from, to int32, integer []int32) int32
	setBool, setInt        func(h uintptr, name string, value int32) int32
	setDouble              func(h uintptr, name string, value float64) int32
	setString              func(h uintptr, name, value string) int32
	intInfo                func(h uintptr, name string, value *int32) int32
	int64Info              func(h uintptr, name string, value *int64) int32
	doubleInfo             func(h uintptr, name string, value *float64) int32
	run, modelStatus       func(h uintptr) int32
	zeroClocks             func(h uintptr) int32
	getSolution            func(h uintptr, x, reducedCost, activity, rowDual []float64) int32
	getBasis, setBasis     func(h uintptr, cols, rows []int32) int32
	getDualRay             func(h uintptr, found *int32, ray []float64) int32
	getBasicVariables      func(h uintptr, basic []int32) int32
	transposeSolve         func(h uintptr, rhs, solution []float64, nonzeros *int32, index []int32) int32
	setCallback            func(h, callback, data uintptr) int32
	startCallback          func(h uintptr, kind int32) int32
	major, minor, revision func() int32
}

// load opens a library and refuses it unless it can be trusted. Its errors start with the path.
func load(path string) (*api, error) {
	library, err := openLibrary(path)
	if err != nil {
		return nil, fmt.Errorf("%s, which %w (%w)", path, errNotOpened, err)
	}
	c := &api{Library: Library{Path: path}}
	if err := c.bind(library); err != nil {
		return nil, fmt.Errorf("%s, which %w", path, err)
	}
	return c, nil
}

func (c *api) bind(library uintptr) error {
	err := register(library, map[string]any{"versionMajor": &c.major, "versionMinor": &c.minor, "versionPatch": &c.revision})
	if err != nil {
		return err
	}
	c.Version = fmt.Sprintf("%d.%d.%d", c.major(), c.minor(), c.revision())
	if err := checkVersion(c.major(), c.minor()); err != nil {
		return err
	}
	err = register(library, map[string]any{
		"create": &c.create, "destroy": &c.destroy, "getSizeofHighsInt": &c.sizeofInt,
		"addCols": &c.addCols, "addRows": &c.addRows, "deleteRowsBySet": &c.deleteRows,
		"changeColsCostByRange": &c.changeCosts, "changeColsBoundsByRange": &c.changeBounds,
		"changeRowsBoundsByRange": &c.changeRowBounds, "changeColsIntegralityByRange": &c.changeIntegrality,
		"setBoolOptionValue": &c.setBool, "setIntOptionValue": &c.setInt,
		"setDoubleOptionValue": &c.setDouble, "setStringOptionValue": &c.setString,
		"getIntInfoValue": &c.intInfo, "getInt64InfoValue": &c.int64Info, "getDoubleInfoValue": &c.doubleInfo,
		"run": &c.run, "getModelStatus": &c.modelStatus, "zeroAllClocks": &c.zeroClocks,
		"getSolution": &c.getSolution, "getBasis": &c.getBasis, "setBasis": &c.setBasis, "getDualRay": &c.getDualRay,
		"getBasicVariables": &c.getBasicVariables, "getBasisTransposeSolve": &c.transposeSolve,
		"setCallback": &c.setCallback, "startCallback": &c.startCallback,
	})
	if err != nil {
		return err
	}
	h := c.create()
	width := c.sizeofInt(h)
	c.destroy(h)
	if width != 4 {
		return fmt.Errorf("was built with %d-bit indices, not the usual 32", 8*width)
	}
	if c.Version != pinnedVersion {
		if err := c.selfTest(); err != nil {
			return fmt.Errorf("is HiGHS %s and fails the self-test (%w)", c.Version, err)
		}
	}
	return nil
}

func register(library uintptr, functions map[string]any) error {
	for name, function := range functions {
		address, err := findSymbol(library, "Highs_"+name)
		if err != nil {
			return fmt.Errorf("is not a current HiGHS library (it lacks Highs_%s)", name)
		}
		purego.RegisterFunc(function, address)
	}
	return nil
}

func checkVersion(major, minor int32) error {
	switch {
	case major == 1 && minor == 14:
		return errors.New("is HiGHS 1.14, whose presolve reports wrong optima")
	case major != 1 || minor < 15:
		return fmt.Errorf("is HiGHS %d.%d, but 1.15 or a later 1.x is needed", major, minor)
	}
	return nil
}
