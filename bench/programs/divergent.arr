// Lanes disagree on the number of turns and, about half the time, on the branch.
fun divergent(ipt: W^2) -> W^1 {
  scr[0] = ipt[0];
  opt[0] = ipt[1];
  whl scr[0] {
    scr[1] = opt[0] * 0x80000000;
    ife scr[1] { opt[0] = opt[0] * opt[0] } { opt[0] = opt[0] * 3 };
    opt[0] = opt[0] + scr[0];
    scr[0] = scr[0] - 1
  }
}
