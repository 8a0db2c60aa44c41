// The nth Fibonacci number, modulo 2^w. The loop is linear, so the fast engine
// runs it as a matrix power: try --input 4000000000 --max-steps 1e12.
fun fibonacci(ipt: W^1) -> W^1 {
  scr[0] = ipt[0];  // turns left
  scr[1] = 1;       // the number after opt[0]
  whl scr[0] {
    scr[2] = opt[0] + scr[1];
    opt[0] = scr[1];
    scr[1] = scr[2];
    scr[0] = scr[0] - 1
  }
}
