// n!, modulo 2^w.
fun factorial(ipt: W^1) -> W^1 {
  opt[0] = 1;
  scr[0] = ipt[0];
  whl scr[0] {
    opt[0] = opt[0] * scr[0];
    scr[0] = scr[0] - 1
  }
}
