// The product of matmul2x2.arr, by Strassen's seven multiplications.
fun strassen(ipt: W^8) -> W^4 {
  scr[0] = ipt[0] + ipt[3];  scr[8] = ipt[4] + ipt[7];  scr[1] = scr[0] * scr[8];
  scr[0] = ipt[2] + ipt[3];                             scr[2] = scr[0] * ipt[4];
                             scr[8] = ipt[5] - ipt[7];  scr[3] = ipt[0] * scr[8];
                             scr[8] = ipt[6] - ipt[4];  scr[4] = ipt[3] * scr[8];
  scr[0] = ipt[0] + ipt[1];                             scr[5] = scr[0] * ipt[7];
  scr[0] = ipt[2] - ipt[0];  scr[8] = ipt[4] + ipt[5];  scr[6] = scr[0] * scr[8];
  scr[0] = ipt[1] - ipt[3];  scr[8] = ipt[6] + ipt[7];  scr[7] = scr[0] * scr[8];

  opt[0] = scr[1] + scr[4];  opt[0] = opt[0] - scr[5];  opt[0] = opt[0] + scr[7];
  opt[1] = scr[3] + scr[5];
  opt[2] = scr[2] + scr[4];
  opt[3] = scr[1] - scr[2];  opt[3] = opt[3] + scr[3];  opt[3] = opt[3] + scr[6]
}
