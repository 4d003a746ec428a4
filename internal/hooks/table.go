package hooks

// A hook is code that is put at the start of a function of the standard library.
//
// In the code, $1 to $9 are the function's parameters, $* is all of them, $0 is its
// receiver and $pc is its caller's address. Outside the runtime, "simrt." names that
// package, and "simunsafe." names unsafe everywhere.
type hook struct {
	pkg, function, code string
	// after is set for code that is deferred in effect: it goes at the function's end.
	after bool
	// file, if set, is the only one to put it in.
	file string
}

// divert runs code if the caller is simulated.
func divert(pkg, function, code string) hook {
	on := "simrt.SimOn()"
	if pkg == "runtime" {
		on = "SimOn()"
	}
	return hook{pkg: pkg, function: function, code: "if " + on + " { " + code + " }"}
}

// inRuntime is divert for a function of the runtime.
func inRuntime(function, code string) hook { return divert("runtime", function, code) }

// always runs code for every caller.
func always(pkg, function, code string) hook { return hook{pkg: pkg, function: function, code: code} }

// native keeps a function out of the simulation. It is for caches that hold only what
// follows from their keys, and that must outlive executions.
func native(pkg, function string) hook {
	if pkg == "runtime" {
		return always(pkg, function, "defer SimResume(SimSuspend())")
	}
	return always(pkg, function, "defer simrt.SimResume(simrt.SimSuspend())")
}

// model makes a method of package sync one operation of the simulator.
func model(pkg, method, op, argument, result string) hook {
	call := "simrt.SimSync(simrt." + op + ", simunsafe.Pointer($0), " + argument + ")"
	if result == "" {
		call += "; return"
	} else {
		call = "return " + call + result
	}
	return always(pkg, method, "if simrt.SimModels(simunsafe.Pointer($0)) { "+call+" }")
}

func semaphore(function, op string) hook {
	return inRuntime(function, "SimSync("+op+", simunsafe.Pointer($1), 0); return")
}

func mapWrite(function, typ, m string) hook {
	return always("internal/runtime/maps", function, "simWrite("+typ+", "+m+")")
}

// draw makes a method of math/rand a choice, if it draws from the runtime's generator.
func draw(pkg, method, source, result string) hook {
	return divert(pkg, method, "if _, ok := $0.src.("+source+"); ok { return "+result+" }")
}

// table holds every private name of the standard library that a hook depends on,
// apart from those in the files under inject.
var table = [][]hook{residents, goroutines, memory, channels, locks, clocks, randomness, caches, tests, process, systemCalls, signals, ends, network, buffers}

// These come first in their functions, since a resident may be simulated when they end.
var residents = []hook{
	always("runtime", "chansend", "if $3 && SimResident() { if done, _ := simResidentChannel($1, $2, 1); done { return true } }"),
	always("runtime", "chanrecv", "if $3 && SimResident() { if done, ok := simResidentChannel($1, $2, 0); done { return true, ok } }"),
	always("runtime", "selectgo", "if $6 && SimResident() { if i, ok := simResidentSelect(simunsafe.Pointer($1), $4, $5); i >= 0 { return i, ok } }"),
	always("runtime", "block", "if SimResident() { simResidentSelect(nil, 0, 0) }"),
	always("runtime", "timeSleep", "if SimResident() && simResidentSleep($1) { return }"),
	always("runtime", "notifyListWait", "if SimResident() && simResidentCond($1, $2) { return }"),
	always("runtime", "Gosched", "if simYielding != nil { simYielding() }"),
	always("internal/sync", "Mutex.Lock", "for ; simrt.SimResident(); simrt.SimNap() { if $0.TryLock() { return } }"),
	always("sync", "RWMutex.Lock", "for ; simrt.SimResident(); simrt.SimNap() { if $0.TryLock() { return } }"),
	always("sync", "RWMutex.RLock", "for ; simrt.SimResident(); simrt.SimNap() { if $0.TryRLock() { return } }"),
	always("sync", "WaitGroup.Wait", "for simrt.SimResident() && $0.state.Load()>>32 != 0 { simrt.SimNap() }"),
	always("runtime", "stackfree", "if simKeepsStack($1) { return }"),
	always("runtime", "shrinkstack", "if $1.racectx == simAdopted { return }"),
}

var goroutines = []hook{
	inRuntime("newproc", "Sim.Go(simFunc($1), $pc); return"),
	always("runtime", "newproc", "if simHold($1, $pc) { return }"),
	inRuntime("goexit1", "Sim.Exit()"),
	inRuntime("Gosched", "Sim.Yield(); return"),
	always("runtime", "gopark", "simParking($3)"),
	inRuntime("newcoro", "return simNewCoro($1, $pc)"),
	inRuntime("coroswitch", "simCoroSwitch($1); return"),
	inRuntime("gopanic", "Sim.Panicking($1)"),
	inRuntime("preprintpanics", "Sim.Panicked()"),
	inRuntime("sync_fatal", "Sim.Fatal($1)"),
	inRuntime("internal_sync_fatal", "Sim.Fatal($1)"),
	inRuntime("maps_fatal", "Sim.Fatal($1)"),
	inRuntime("NumGoroutine", "return Sim.Goroutines()"),
	inRuntime("Stack", "return simStack($1, $2, $pc)"),
	always("runtime", "Stack", "if $2 && simSetup.leftover != `` { return simStackAfterTests($1) }"),
	inRuntime("GOMAXPROCS", "return Sim.Procs($1)"),
	inRuntime("LockOSThread", "return"),
	inRuntime("UnlockOSThread", "return"),
	inRuntime("procPin", "simPin(MutexLock); return 0"),
	inRuntime("procUnpin", "simPin(MutexUnlock); return"),
	inRuntime("sync_atomic_runtime_procPin", "return 0"),
	inRuntime("sync_atomic_runtime_procUnpin", "return"),
}

var memory = []hook{
	inRuntime("mallocgc", "if p := simAllocate($1, $2); p != nil { return p }"),
	inRuntime("newdefer", "return &_defer{heap: true}"),
	inRuntime("popDefer", "simPopDefer($1); return"),
	always("runtime", "gcTrigger.test", "if simCollectorHeld.Load() { return false }"),
	inRuntime("memclrHasPointers", "simClearing($1, $2, $pc)"),
	inRuntime("reflect_typedmemclr", "racewriterangepc($2, $1.Size_, $pc, 0)"),
	inRuntime("reflect_typedmemclrpartial", "racewriterangepc($2, $4, $pc, 0)"),
	inRuntime("reflect_typedarrayclear", "racewriterangepc($2, $1.Size_*uintptr($3), $pc, 0)"),
	inRuntime("reflect_memmove", "racewriterangepc($1, $3, $pc, 0); racereadrangepc($2, $3, $pc, 0)"),
	inRuntime("reflect_memclrNoHeapPointers", "racewriterangepc($1, $2, $pc, 0)"),
	inRuntime("Callers", "racewriterangepc(simunsafe.Pointer(simunsafe.SliceData($2)), uintptr(len($2))*simunsafe.Sizeof($2[0]), $pc, 0)"),
	divert("reflect", "Value.IsZero", "$0.simReadUpToNonzero()"),
	inRuntime("mapclone", "racereadpc(efaceOf(&$1).data, $pc, 0)"),
	mapWrite("runtime_mapassign", "$1", "$2"),
	mapWrite("runtime_mapassign_fast32", "$1", "$2"),
	mapWrite("runtime_mapassign_fast32ptr", "$1", "$2"),
	mapWrite("runtime_mapassign_fast64", "$1", "$2"),
	mapWrite("runtime_mapassign_fast64ptr", "$1", "$2"),
	mapWrite("runtime_mapassign_faststr", "$1", "$2"),
	mapWrite("Map.Delete", "$1", "$0"),
	mapWrite("Map.Clear", "$1", "$0"),
	{pkg: "internal/runtime/maps", function: "Iter.Init", code: "$0.simInit()", after: true},
	always("internal/runtime/maps", "Iter.Next", "if $0.simNext() { return }"),

	always("runtime", "sync_atomic_StorePointer", "if simShares($1) { simAtomicPointer(AtomicStore, $1, nil, $2); return }"),
	always("runtime", "sync_atomic_SwapPointer", "if simShares($1) { return simAtomicPointer(AtomicSwap, $1, nil, $2) }"),
	always("runtime", "sync_atomic_CompareAndSwapPointer", "if simShares($1) { return simAtomicPointer(AtomicCompareAndSwap, $1, $2, $3) == $2 }"),

	inRuntime("GC", "Sim.Collect(); return"),
	inRuntime("runtime_debug_freeOSMemory", "Sim.Collect(); return"),
	inRuntime("setGCPercent", "return 100"),
	inRuntime("setMemoryLimit", "return 1<<63 - 1"),
	inRuntime("SetFinalizer", "Sim.Finalizer($1, $2); return"),
	inRuntime("AddCleanup", "box := new(simBoxed[S]); box.Argument = $3; Sim.Cleanup(simunsafe.Pointer($1), $2, box); return Cleanup{ptr: uintptr(simunsafe.Pointer(box))}"),
	inRuntime("Cleanup.Stop", "if $0.id == 0 { Sim.Cleanup(nil, nil, (*byte)(simunsafe.Pointer($0.ptr))); return }"),
	inRuntime("internal_weak_runtime_registerWeakPointer", "return Sim.Weak($1)"),
	inRuntime("internal_weak_runtime_makeStrongFromWeak", "return *(*simunsafe.Pointer)($1)"),
	inRuntime("ReadMemStats", "simReadMemStats($1); return"),
}

var channels = []hook{
	inRuntime("makechan", "return simMakeChan($1, $2)"),
	inRuntime("chansend", "return simSend($*)"),
	inRuntime("chanrecv", "return simReceive($*, $pc)"),
	inRuntime("closechan", "simClose($1); return"),
	inRuntime("chanlen", "return Sim.Len(simunsafe.Pointer($1))"),
	inRuntime("selectgo", "return simSelect(simunsafe.Pointer($1), $4, $5, $6, $pc)"),
	inRuntime("block", "simSelect(nil, 0, 0, true, $pc)"),
}

var locks = []hook{
	model("internal/sync", "Mutex.Lock", "MutexLock", "0", ""),
	model("internal/sync", "Mutex.TryLock", "MutexTryLock", "0", " != 0"),
	model("internal/sync", "Mutex.Unlock", "MutexUnlock", "0", ""),
	model("sync", "RWMutex.RLock", "ReadLock", "0", ""),
	model("sync", "RWMutex.TryRLock", "ReadTryLock", "0", " != 0"),
	model("sync", "RWMutex.RUnlock", "ReadUnlock", "0", ""),
	model("sync", "RWMutex.Lock", "WriteLock", "0", ""),
	model("sync", "RWMutex.TryLock", "WriteTryLock", "0", " != 0"),
	model("sync", "RWMutex.Unlock", "WriteUnlock", "0", ""),
	model("sync", "WaitGroup.Add", "GroupAdd", "$1", ""),
	model("sync", "WaitGroup.Wait", "GroupWait", "0", ""),
	always("sync", "Once.Do", "if simrt.SimModels(simunsafe.Pointer($0)) { $0.simDo($1); return }"),
	divert("sync", "copyChecker.check", "$0.simCheck(); return"),
	inRuntime("notifyListAdd", "return uint32(SimSync(CondEnlist, simunsafe.Pointer($1), 0))"),
	inRuntime("notifyListWait", "SimSync(CondWait, simunsafe.Pointer($1), int($2)); return"),
	inRuntime("notifyListNotifyOne", "SimSync(CondSignal, simunsafe.Pointer($1), 0); return"),
	inRuntime("notifyListNotifyAll", "SimSync(CondBroadcast, simunsafe.Pointer($1), 0); return"),
	divert("sync", "Pool.Put", "if $1 != nil { simrt.Sim.Pool(simunsafe.Pointer($0), $1, true) }; return"),
	divert("sync", "Pool.Get", "return $0.simGet()"),
	divert("sync", "Map.Range", "$0.simRange($1); return"),
	divert("sync", "Map.Store", "if $0 == SimUnused { return }"),
	divert("sync", "Map.Delete", "if $0 == SimUnused { return }"),

	semaphore("sync_runtime_Semacquire", "SemaphoreAcquire"),
	semaphore("poll_runtime_Semacquire", "SemaphoreAcquire"),
	semaphore("internal_sync_runtime_SemacquireMutex", "SemaphoreAcquire"),
	semaphore("sync_runtime_SemacquireRWMutexR", "SemaphoreAcquire"),
	semaphore("sync_runtime_SemacquireRWMutex", "SemaphoreAcquire"),
	semaphore("sync_runtime_SemacquireWaitGroup", "SemaphoreAcquire"),
	semaphore("sync_runtime_Semrelease", "SemaphoreRelease"),
	semaphore("poll_runtime_Semrelease", "SemaphoreRelease"),
	semaphore("internal_sync_runtime_Semrelease", "SemaphoreRelease"),
	inRuntime("internal_sync_runtime_canSpin", "return false"),
	inRuntime("internal_sync_nanotime", "return 1"),
}

var clocks = []hook{
	inRuntime("time_runtimeNow", "return Sim.Now()"),
	always("runtime", "time_runtimeNow", "if simInSetup() && getg().bubble == nil { return simSetupNow() }"),
	inRuntime("time_runtimeNano", "return simNano()"),
	inRuntime("time_runtimeIsBubbled", "return Sim.InBubble()"),
	divert("time", "when", "return simrt.Sim.Deadline(int64($1))"),
	divert("time", "NewTimer", "simrt.Sim.Renew()"),
	inRuntime("timeSleep", "Sim.Sleep($1); return"),
	inRuntime("newTimer", "return simNewTimer($*)"),
	always("runtime", "newTimer", "if $1 < 0 { $1 = -$1 } else if simInSetup() { return simNewSetupTimer($*) }"),
	inRuntime("stopTimer", "return Sim.SetTimer(simunsafe.Pointer($1), 0, 0)"),
	always("runtime", "stopTimer", "simNoteTimer($1, 0, 0)"),
	inRuntime("resetTimer", "return Sim.SetTimer(simunsafe.Pointer($1), $2, $3)"),
	always("runtime", "resetTimer", "simNoteTimer($*)"),
	inRuntime("synctestRun", "simRunBubble($1); return"),
	inRuntime("synctestWait", "simWaitBubble(); return"),
}

var randomness = []hook{
	always("runtime", "bootstrapRand", "if !mainStarted { return simBootstrapRand() }"),
	always("runtime", "maps_rand", "if raceenabled { return 0x243f6a8885a308d3 }"),
	always("runtime", "rand", "if SimOn() || getg().goid == 1 && !simSetup.over.Load() { return SimRandom() }"),
	draw("math/rand", "Rand.Int63n", "*runtimeSource", "simDraw($1, `Int63n`)"),
	draw("math/rand", "Rand.Int31n", "*runtimeSource", "int32(simDraw(int64($1), `Int31n`))"),
	draw("math/rand", "Rand.int31n", "*runtimeSource", "int32(simDraw(int64($1), `Int31n`))"),
	draw("math/rand", "Rand.Float64", "*runtimeSource", "float64(simrt.Sim.Draw(1<<53)) / (1 << 53)"),
	divert("math/rand", "runtimeSource.Int63", "return int64(simrt.Sim.Draw(0) &^ (1 << 63))"),
	divert("math/rand", "runtimeSource.Uint64", "return simrt.Sim.Draw(0)"),
	draw("math/rand/v2", "Rand.uint64n", "runtimeSource", "simrt.Sim.Draw($1)"),
	draw("math/rand/v2", "Rand.uint32n", "runtimeSource", "uint32(simrt.Sim.Draw(uint64($1)))"),
	draw("math/rand/v2", "Rand.Float64", "runtimeSource", "float64(simrt.Sim.Draw(1<<53)) / (1 << 53)"),
	divert("math/rand/v2", "runtimeSource.Uint64", "return simrt.Sim.Draw(0)"),
	divert("crypto/internal/sysrand", "Read", "for i := range $1 { $1[i] = byte(simrt.SimRandom() ^ simrt.Sim.Entropy()>>(i%57)) }; return"),
	divert("hash/maphash", "MakeSeed", "return Seed{s: max(1, simrt.SimRandom()^simrt.Sim.Entropy())}"),
	always("math/rand", "rngSource.Seed", "$1 += int64(simrt.SimSeed(simunsafe.Pointer($0), uint64($1)))"),
	divert("math/rand", "rngSource.Uint64", "$0.vec[($0.feed+rngLen-1)%rngLen] += int64(simrt.SimStir(simunsafe.Pointer($0)))"),
	always("math/rand/v2", "NewPCG", "p := new(PCG); p.Seed($*); return p"),
	always("math/rand/v2", "PCG.Seed", "$1 += simrt.SimSeed(simunsafe.Pointer($0), $1); $2 += simrt.SimSeed(simunsafe.Pointer($0), $2)"),
	divert("math/rand/v2", "PCG.next", "$0.lo += simrt.SimStir(simunsafe.Pointer($0))"),
}

var caches = []hook{
	native("runtime", "itabAdd"),
	native("runtime", "buildTypeAssertCache"),
	native("runtime", "buildInterfaceSwitchCache"),
	native("runtime", "initMetrics"),
	native("runtime", "godebugInc.IncNonDefault"),
	native("reflect", "rtype.ptrTo"),
	native("reflect", "ChanOf"),
	native("reflect", "FuncOf"),
	native("reflect", "MapOf"),
	native("reflect", "SliceOf"),
	native("reflect", "StructOf"),
	native("reflect", "ArrayOf"),
	native("reflect", "funcLayout"),
	native("unique", "Make"),
	native("internal/godebug", "Setting.Value"),
	native("internal/godebug", "Setting.IncNonDefault"),
	native("encoding/json", "typeEncoder"),
	native("encoding/json", "cachedTypeFields"),
	native("encoding/json/v2", "lookupArshaler"),
}

var tests = []hook{
	always("testing", "M.Run", "simrt.SimBeginTests(); defer simrt.SimEndTests()"),
	always("testing", "runTests", "$4 = simWrap($4)"),
	divert("testing", "T.Run", "if $0.simIsTop() { if !simrt.Sim.BeginSubtest() { return true }; defer simrt.Sim.EndSubtest() }"),
	divert("testing", "common.log", "$0.simLog($1); return"),
	divert("testing", "common.SkipNow", "$0.simSkip()"),
	divert("testing", "common.Fail", "$0.simFail()"),
	// These serve only the report, and their locks would order parallel tests.
	divert("testing", "common.Helper", "return"),
	divert("testing", "common.setRan", "return"),
	divert("testing", "common.flushPartial", "return"),
	divert("testing", "common.resetRaces", "return"),
	divert("testing", "common.checkRaces", "return 0"),
	divert("testing", "T.report", "return"),
	divert("testing", "testState.waitParallel", "return"),
	divert("testing", "testState.release", "return"),
	divert("testing", "callerName", "return `tRunner`"),
	divert("testing", "highPrecisionTimeNow", "return highPrecisionTime{}"),
	divert("testing", "highPrecisionTimeSince", "return 0"),
}

var process = []hook{
	inRuntime("os_beforeExit", "Sim.Fatal(`os.Exit was called during a test`)"),
	divert("os", "File.Write", "if $0 != nil && ($0.name == `/dev/stdout` || $0.name == `/dev/stderr`) { simrt.Sim.Print(string($1)); return len($1), nil }"),
	inRuntime("entersyscall", "Sim.Effects++"),
}
